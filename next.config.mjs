/** @type {import('next').NextConfig} */
const config = {
  poweredByHeader: false,
  // Or middleware's redirect to sign-in would swap 127.0.0.1 for localhost, where the cookie is another.
  skipProxyUrlNormalize: true,
  // Both would write a cache outside DATA_DIR.
  images: { unoptimized: true },
  experimental: {
    isrFlushToDisk: false,
    // Each route carries its own copy of the libraries, so loading them all up front costs memory and seconds.
    preloadEntriesOnStart: false,
  },
  // `.ci/run` checks the types. A first start should not wait for that.
  typescript: { ignoreBuildErrors: true },
  serverExternalPackages: [
    '@node-rs/argon2',
    'graphile-worker',
    'mppx',
    'nodemailer',
    'pg',
    'pino',
    'stripe',
    'undici',
  ],
  turbopack: { root: import.meta.dirname },
  outputFileTracingRoot: import.meta.dirname,
}

export default config
