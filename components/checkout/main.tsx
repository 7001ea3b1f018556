import { createRoot } from 'react-dom/client'
import { TERMS_ID } from '@/lib/gate/checkout/terms'
import { Checkout } from './checkout'

const terms = JSON.parse(document.getElementById(TERMS_ID)?.textContent ?? '')
createRoot(document.getElementById('checkout') as HTMLElement).render(<Checkout terms={terms} />)
