-- CreateSchema
CREATE SCHEMA IF NOT EXISTS "public";

-- CreateTable
CREATE TABLE "users" (
    "id" TEXT NOT NULL,
    "email" TEXT,
    "name" TEXT,
    "password_hash" TEXT,
    "created_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "users_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "logins" (
    "id" TEXT NOT NULL,
    "user_id" TEXT NOT NULL,
    "created_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
    "expires_at" TIMESTAMPTZ(3) NOT NULL,

    CONSTRAINT "logins_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "rate_limits" (
    "key" VARCHAR(255) NOT NULL,
    "points" INTEGER NOT NULL DEFAULT 0,
    "expire" BIGINT,

    CONSTRAINT "rate_limits_pkey" PRIMARY KEY ("key")
);

-- CreateTable
CREATE TABLE "events" (
    "id" TEXT NOT NULL,
    "project_id" TEXT NOT NULL,
    "type" TEXT NOT NULL,
    "data" JSON NOT NULL,
    "created_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "events_pkey" PRIMARY KEY ("project_id","id")
);

-- CreateTable
CREATE TABLE "api_keys" (
    "id" TEXT NOT NULL,
    "project_id" TEXT NOT NULL,
    "name" TEXT NOT NULL,
    "key_prefix" TEXT NOT NULL,
    "secret_hash" TEXT NOT NULL,
    "scopes" TEXT[],
    "expires_at" TIMESTAMPTZ(3),
    "revoked_at" TIMESTAMPTZ(3),
    "last_used_at" TIMESTAMPTZ(3),
    "created_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "api_keys_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "payments" (
    "id" TEXT NOT NULL,
    "project_id" TEXT NOT NULL,
    "endpoint_id" TEXT,
    "endpoint_path" TEXT NOT NULL,
    "method" TEXT NOT NULL,
    "claim_key" TEXT NOT NULL,
    "challenge_id" TEXT,
    "identifier" TEXT,
    "fingerprint" TEXT NOT NULL,
    "status" TEXT NOT NULL,
    "protocol" TEXT NOT NULL,
    "network" TEXT NOT NULL,
    "asset" TEXT NOT NULL,
    "currency" TEXT NOT NULL,
    "amount" DECIMAL(78,0) NOT NULL,
    "amount_micros" BIGINT NOT NULL,
    "payer_wallet" TEXT NOT NULL,
    "seller_wallet" TEXT NOT NULL,
    "nonce" TEXT,
    "tx_hash" TEXT,
    "attempts" INTEGER NOT NULL DEFAULT 1,
    "upstream_status" INTEGER,
    "upstream_ms" INTEGER,
    "refund_owed" BOOLEAN NOT NULL DEFAULT false,
    "failure_code" TEXT,
    "error_message" TEXT,
    "requested_at" TIMESTAMPTZ(3) NOT NULL,
    "verified_at" TIMESTAMPTZ(3),
    "pending_at" TIMESTAMPTZ(3),
    "settled_at" TIMESTAMPTZ(3),
    "failed_at" TIMESTAMPTZ(3),

    CONSTRAINT "payments_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "payment_holds" (
    "payment_id" TEXT NOT NULL,
    "holder" TEXT,
    "due_at" TIMESTAMPTZ(3),
    "settlement" TEXT,
    "facilitator" TEXT,
    "served" BOOLEAN NOT NULL DEFAULT false,
    "checks" INTEGER NOT NULL DEFAULT 0,

    CONSTRAINT "payment_holds_pkey" PRIMARY KEY ("payment_id")
);

-- CreateTable
CREATE TABLE "payment_replies" (
    "payment_id" TEXT NOT NULL,
    "status" INTEGER NOT NULL,
    "headers" JSONB NOT NULL,
    "body" BYTEA NOT NULL,
    "expires_at" TIMESTAMPTZ(3) NOT NULL,

    CONSTRAINT "payment_replies_pkey" PRIMARY KEY ("payment_id")
);

-- CreateTable
CREATE TABLE "customers" (
    "project_id" TEXT NOT NULL,
    "wallet" TEXT NOT NULL,
    "spend_micros" BIGINT NOT NULL DEFAULT 0,
    "payment_count" INTEGER NOT NULL DEFAULT 0,
    "first_payment_at" TIMESTAMPTZ(3),
    "last_payment_at" TIMESTAMPTZ(3),
    "label" TEXT,
    "blocked_at" TIMESTAMPTZ(3),

    CONSTRAINT "customers_pkey" PRIMARY KEY ("project_id","wallet")
);

-- CreateTable
CREATE TABLE "gate_counts" (
    "project_id" TEXT NOT NULL,
    "endpoint_id" TEXT NOT NULL,
    "day" DATE NOT NULL,
    "outcome" TEXT NOT NULL,
    "count" BIGINT NOT NULL,

    CONSTRAINT "gate_counts_pkey" PRIMARY KEY ("project_id","day","endpoint_id","outcome")
);

-- CreateTable
CREATE TABLE "projects" (
    "id" TEXT NOT NULL,
    "owner_id" TEXT NOT NULL,
    "name" TEXT NOT NULL,
    "slug" TEXT NOT NULL,
    "description" TEXT,
    "wallet_address" TEXT NOT NULL,
    "network" TEXT NOT NULL,
    "sandbox" BOOLEAN NOT NULL DEFAULT false,
    "accepts" JSONB NOT NULL DEFAULT '[]',
    "is_listed" BOOLEAN NOT NULL DEFAULT false,
    "revision" INTEGER NOT NULL DEFAULT 0,
    "created_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
    "updated_at" TIMESTAMPTZ(3) NOT NULL,

    CONSTRAINT "projects_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "endpoints" (
    "id" TEXT NOT NULL,
    "project_id" TEXT NOT NULL,
    "path" TEXT NOT NULL,
    "path_key" TEXT NOT NULL,
    "methods" TEXT[],
    "upstream_url" TEXT NOT NULL,
    "upstream_headers" TEXT,
    "price_micros" BIGINT NOT NULL,
    "price_rules" JSONB NOT NULL DEFAULT '[]',
    "description" TEXT,
    "mime_type" TEXT,
    "max_timeout_seconds" INTEGER NOT NULL DEFAULT 300,
    "settlement_mode" TEXT NOT NULL DEFAULT 'settle',
    "session_ttl" INTEGER,
    "input_schema" JSONB,
    "output_schema" JSONB,
    "is_active" BOOLEAN NOT NULL DEFAULT true,
    "created_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
    "updated_at" TIMESTAMPTZ(3) NOT NULL,

    CONSTRAINT "endpoints_pkey" PRIMARY KEY ("id")
);

-- CreateIndex
CREATE UNIQUE INDEX "users_email_key" ON "users"("email");

-- CreateIndex
CREATE INDEX "logins_user_id_idx" ON "logins"("user_id");

-- CreateIndex
CREATE UNIQUE INDEX "api_keys_secret_hash_key" ON "api_keys"("secret_hash");

-- CreateIndex
CREATE INDEX "api_keys_project_id_idx" ON "api_keys"("project_id");

-- CreateIndex
CREATE UNIQUE INDEX "payments_claim_key_key" ON "payments"("claim_key");

-- CreateIndex
CREATE INDEX "payments_project_id_requested_at_id_idx" ON "payments"("project_id", "requested_at", "id");

-- CreateIndex
CREATE UNIQUE INDEX "payments_challenge_id_key" ON "payments"("challenge_id") WHERE (challenge_id IS NOT NULL);

-- CreateIndex
CREATE UNIQUE INDEX "payments_project_id_payer_wallet_identifier_key" ON "payments"("project_id", "payer_wallet", "identifier") WHERE (identifier IS NOT NULL);

-- CreateIndex
CREATE INDEX "payment_holds_due_at_idx" ON "payment_holds"("due_at");

-- CreateIndex
CREATE INDEX "payment_replies_expires_at_idx" ON "payment_replies"("expires_at");

-- CreateIndex
CREATE UNIQUE INDEX "projects_slug_key" ON "projects"("slug");

-- CreateIndex
CREATE INDEX "projects_owner_id_idx" ON "projects"("owner_id");

-- CreateIndex
CREATE INDEX "endpoints_project_id_path_key_idx" ON "endpoints"("project_id", "path_key");

-- AddForeignKey
ALTER TABLE "logins" ADD CONSTRAINT "logins_user_id_fkey" FOREIGN KEY ("user_id") REFERENCES "users"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "api_keys" ADD CONSTRAINT "api_keys_project_id_fkey" FOREIGN KEY ("project_id") REFERENCES "projects"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "payments" ADD CONSTRAINT "payments_project_id_fkey" FOREIGN KEY ("project_id") REFERENCES "projects"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "payment_holds" ADD CONSTRAINT "payment_holds_payment_id_fkey" FOREIGN KEY ("payment_id") REFERENCES "payments"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "payment_replies" ADD CONSTRAINT "payment_replies_payment_id_fkey" FOREIGN KEY ("payment_id") REFERENCES "payments"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "customers" ADD CONSTRAINT "customers_project_id_fkey" FOREIGN KEY ("project_id") REFERENCES "projects"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "gate_counts" ADD CONSTRAINT "gate_counts_project_id_fkey" FOREIGN KEY ("project_id") REFERENCES "projects"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "projects" ADD CONSTRAINT "projects_owner_id_fkey" FOREIGN KEY ("owner_id") REFERENCES "users"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "endpoints" ADD CONSTRAINT "endpoints_project_id_fkey" FOREIGN KEY ("project_id") REFERENCES "projects"("id") ON DELETE CASCADE ON UPDATE CASCADE;

ALTER TABLE "payments" ADD CONSTRAINT "payments_status_check" CHECK ("status" IN ('verified', 'pending', 'settled', 'failed'));

-- A row lives for milliseconds here, so the dead ones must be cleared by count, not by share.
-- Free room lets a row be rewritten on its own page, which spares every index a new entry.
ALTER TABLE "payment_holds" SET (autovacuum_vacuum_scale_factor = 0, autovacuum_vacuum_threshold = 5000, fillfactor = 10);
ALTER TABLE "payments" SET (fillfactor = 85);

-- In place of a foreign key, whose check would lock the project's row twice for each payment.
CREATE FUNCTION delete_project_events() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  DELETE FROM events WHERE project_id = OLD.id;
  RETURN NULL;
END $$;
CREATE TRIGGER delete_project_events AFTER DELETE ON projects FOR EACH ROW EXECUTE FUNCTION delete_project_events();

-- The same shape as newId() in lib/platform/ids.ts: microseconds, then random digits.
CREATE FUNCTION new_id(prefix text) RETURNS text LANGUAGE sql VOLATILE AS $$
  SELECT prefix || '_' || lpad(to_hex((date_part('epoch', clock_timestamp()) * 1000000)::bigint), 14, '0')
    || substr(md5(random()::text), 1, 18)
$$;
