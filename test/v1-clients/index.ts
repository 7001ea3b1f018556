// Imported through this file so that they resolve from this folder's node_modules.
export { withPaymentInterceptor } from 'x402-axios'
export { wrapFetchWithPayment } from 'x402-fetch'
