-- AlterTable
ALTER TABLE "projects" ADD COLUMN     "stripe_key" TEXT,
ADD COLUMN     "stripe_live" BOOLEAN NOT NULL DEFAULT false,
ADD COLUMN     "stripe_network_id" TEXT,
ADD COLUMN     "stripe_webhook_secret" TEXT;

-- CreateTable
CREATE TABLE "card_checkouts" (
    "id" TEXT NOT NULL,
    "project_id" TEXT NOT NULL,
    "session_id" TEXT NOT NULL,
    "plan_path" TEXT NOT NULL,
    "amount_micros" BIGINT NOT NULL,
    "terms" JSONB NOT NULL,
    "payment_id" TEXT,
    "shown_at" TIMESTAMPTZ(3),
    "created_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "card_checkouts_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "card_reversals" (
    "project_id" TEXT NOT NULL,
    "intent_id" TEXT NOT NULL,
    "reference" TEXT NOT NULL,
    "created_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "card_reversals_pkey" PRIMARY KEY ("project_id","intent_id")
);

-- CreateIndex
CREATE INDEX "card_checkouts_created_at_idx" ON "card_checkouts"("created_at");

-- CreateIndex
CREATE UNIQUE INDEX "card_checkouts_project_id_session_id_key" ON "card_checkouts"("project_id", "session_id");

-- CreateIndex
CREATE INDEX "card_reversals_created_at_idx" ON "card_reversals"("created_at");

-- CreateIndex
CREATE INDEX "payments_card_idx" ON "payments"("tx_hash") WHERE (network = 'stripe'::text);

-- AddForeignKey
ALTER TABLE "card_checkouts" ADD CONSTRAINT "card_checkouts_project_id_fkey" FOREIGN KEY ("project_id") REFERENCES "projects"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "card_reversals" ADD CONSTRAINT "card_reversals_project_id_fkey" FOREIGN KEY ("project_id") REFERENCES "projects"("id") ON DELETE CASCADE ON UPDATE CASCADE;
