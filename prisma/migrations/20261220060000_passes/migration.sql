-- CreateTable
CREATE TABLE "plans" (
    "id" TEXT NOT NULL,
    "project_id" TEXT NOT NULL,
    "slug" TEXT NOT NULL,
    "name" TEXT NOT NULL,
    "description" TEXT,
    "price_micros" BIGINT NOT NULL,
    "paths" TEXT[],
    "duration_seconds" INTEGER,
    "calls" INTEGER,
    "requests_per_minute" INTEGER,
    "requests_per_day" INTEGER,
    "claims" JSONB NOT NULL DEFAULT '{}',
    "is_active" BOOLEAN NOT NULL DEFAULT true,
    "created_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
    "updated_at" TIMESTAMPTZ(3) NOT NULL,

    CONSTRAINT "plans_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "passes" (
    "id" TEXT NOT NULL,
    "project_id" TEXT NOT NULL,
    "payment_id" TEXT NOT NULL,
    "plan_id" TEXT,
    "endpoint_id" TEXT,
    "max_micros" BIGINT,
    "name" TEXT NOT NULL,
    "wallet" TEXT NOT NULL,
    "bought_from" TEXT,
    "paths" TEXT[],
    "claims" JSONB NOT NULL,
    "expires_at" TIMESTAMPTZ(3),
    "calls" BIGINT,
    "calls_used" BIGINT NOT NULL DEFAULT 0,
    "requests_per_minute" INTEGER,
    "requests_per_day" INTEGER,
    "used_in_minute" INTEGER NOT NULL DEFAULT 0,
    "used_in_day" INTEGER NOT NULL DEFAULT 0,
    "last_used_at" TIMESTAMPTZ(3),
    "revoked_at" TIMESTAMPTZ(3),
    "created_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "passes_pkey" PRIMARY KEY ("id")
);

-- CreateIndex
CREATE UNIQUE INDEX "plans_project_id_slug_key" ON "plans"("project_id", "slug");

-- CreateIndex
CREATE UNIQUE INDEX "passes_payment_id_key" ON "passes"("payment_id");

-- CreateIndex
CREATE INDEX "passes_project_id_id_idx" ON "passes"("project_id", "id");

-- CreateIndex
CREATE INDEX "passes_wallet_project_id_idx" ON "passes"("wallet", "project_id");

-- AddForeignKey
ALTER TABLE "plans" ADD CONSTRAINT "plans_project_id_fkey" FOREIGN KEY ("project_id") REFERENCES "projects"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "passes" ADD CONSTRAINT "passes_project_id_fkey" FOREIGN KEY ("project_id") REFERENCES "projects"("id") ON DELETE CASCADE ON UPDATE CASCADE;
