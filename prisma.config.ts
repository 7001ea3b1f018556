import { defineConfig } from 'prisma/config'

export default defineConfig({
  schema: 'prisma/schema',
  migrations: { path: 'prisma/migrations' },
  // Only `prisma migrate` connects. Generating the client needs no database.
  datasource: { url: process.env.DATABASE_URL ?? 'postgresql://127.0.0.1:1/unset' },
})
