-- AlterTable
ALTER TABLE "payments" ADD COLUMN     "refund_tx_hash" TEXT,
ADD COLUMN     "refunded_at" TIMESTAMPTZ(3);

-- AlterTable
ALTER TABLE "gate_counts" ADD COLUMN     "last_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP;

-- CreateTable
CREATE TABLE "payment_changes" (
    "id" BIGSERIAL NOT NULL,
    "payment_ids" TEXT[],

    CONSTRAINT "payment_changes_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "payment_entries" (
    "id" TEXT NOT NULL,
    "project_id" TEXT NOT NULL,
    "requested_at" TIMESTAMPTZ(3) NOT NULL,
    "endpoint_id" TEXT NOT NULL,
    "endpoint_path" TEXT NOT NULL,
    "status" TEXT NOT NULL,
    "protocol" TEXT NOT NULL,
    "network" TEXT NOT NULL,
    "payer_wallet" TEXT NOT NULL,
    "tx_hash" TEXT,
    "refund_owed" BOOLEAN NOT NULL,
    "latency_ms" INTEGER,
    "upstream_errors" INTEGER NOT NULL,
    "micros" BIGINT NOT NULL,
    "refunded_micros" BIGINT NOT NULL,

    CONSTRAINT "payment_entries_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "payment_days" (
    "project_id" TEXT NOT NULL,
    "day" DATE NOT NULL,
    "endpoint_id" TEXT NOT NULL,
    "status" TEXT NOT NULL,
    "protocol" TEXT NOT NULL,
    "network" TEXT NOT NULL,
    "endpoint_path" TEXT NOT NULL,
    "count" BIGINT NOT NULL,
    "micros" BIGINT NOT NULL,
    "refunded_micros" BIGINT NOT NULL,
    "upstream_errors" BIGINT NOT NULL,

    CONSTRAINT "payment_days_pkey" PRIMARY KEY ("project_id","day","endpoint_id","status","protocol","network")
);

-- CreateTable
CREATE TABLE "payment_hours" (
    "project_id" TEXT NOT NULL,
    "hour" TIMESTAMPTZ(3) NOT NULL,
    "count" BIGINT NOT NULL,
    "micros" BIGINT NOT NULL,

    CONSTRAINT "payment_hours_pkey" PRIMARY KEY ("project_id","hour")
);

-- CreateTable
CREATE TABLE "latency_days" (
    "project_id" TEXT NOT NULL,
    "day" DATE NOT NULL,
    "endpoint_id" TEXT NOT NULL,
    "latency_ms" INTEGER NOT NULL,
    "count" BIGINT NOT NULL,

    CONSTRAINT "latency_days_pkey" PRIMARY KEY ("project_id","day","endpoint_id","latency_ms")
);

-- CreateTable
CREATE TABLE "customer_days" (
    "project_id" TEXT NOT NULL,
    "wallet" TEXT NOT NULL,
    "day" DATE NOT NULL,
    "count" BIGINT NOT NULL,
    "micros" BIGINT NOT NULL,

    CONSTRAINT "customer_days_pkey" PRIMARY KEY ("project_id","wallet","day")
);

-- CreateTable
CREATE TABLE "customer_windows" (
    "project_id" TEXT NOT NULL,
    "wallet" TEXT NOT NULL,
    "count_today" BIGINT NOT NULL,
    "micros_today" BIGINT NOT NULL,
    "before_today" BIGINT NOT NULL,
    "count_7d" BIGINT NOT NULL,
    "micros_7d" BIGINT NOT NULL,
    "before_7d" BIGINT NOT NULL,
    "count_30d" BIGINT NOT NULL,
    "micros_30d" BIGINT NOT NULL,
    "before_30d" BIGINT NOT NULL,

    CONSTRAINT "customer_windows_pkey" PRIMARY KEY ("project_id","wallet")
);

-- CreateTable
CREATE TABLE "rollup_clock" (
    "id" BOOLEAN NOT NULL DEFAULT true,
    "today" DATE NOT NULL,

    CONSTRAINT "rollup_clock_pkey" PRIMARY KEY ("id")
);

-- CreateIndex
CREATE INDEX "payment_entries_payer_idx" ON "payment_entries"("payer_wallet", "project_id", "requested_at", "status", "endpoint_id", "protocol", "network");

-- CreateIndex
CREATE INDEX "payment_entries_tx_hash_idx" ON "payment_entries"("tx_hash") WHERE (tx_hash IS NOT NULL);

-- CreateIndex
CREATE INDEX "payment_entries_owed_idx" ON "payment_entries"("project_id", "requested_at") WHERE (refund_owed);

-- One narrow index serves every mix of these four filters: the rollups name the mixes that exist.
CREATE FUNCTION payment_facet(project text, endpoint text, status text, protocol text, network text) RETURNS bigint
  LANGUAGE sql IMMUTABLE PARALLEL SAFE
  RETURN hashtextextended((project || endpoint || status || protocol || network) COLLATE "C", 0);
CREATE INDEX "payment_entries_facet_idx" ON "payment_entries"
  (payment_facet(project_id, endpoint_id, status, protocol, network), requested_at);

-- A payment's entry. Latency is rounded up to a step of about 12%.
CREATE FUNCTION payment_facts(p payments) RETURNS SETOF payment_entries LANGUAGE sql IMMUTABLE PARALLEL SAFE AS $$
  SELECT p.id, p.project_id, p.requested_at, coalesce(p.endpoint_id, ''), p.endpoint_path, p.status, p.protocol, p.network,
    p.payer_wallet, p.tx_hash, p.refund_owed,
    CASE WHEN p.upstream_ms > 0 THEN floor(power(10, ceil(log(p.upstream_ms::float8) * 20) / 20) + 0.001)::int ELSE p.upstream_ms END,
    coalesce(p.upstream_status >= 500, p.upstream_ms IS NOT NULL AND p.failure_code IS DISTINCT FROM 'buyer_disconnected')::int,
    p.amount_micros, CASE WHEN p.refunded_at IS NULL THEN 0 ELSE p.amount_micros END
$$;

-- The ledger only appends one row here, so no two payments ever wait for the same rollup.
CREATE FUNCTION note_payments() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  -- A bulk load rebuilds its project's rollups afterwards.
  IF current_setting('farebox.bulk_load', true) IS DISTINCT FROM 'on' AND EXISTS (SELECT FROM written) THEN
    INSERT INTO payment_changes (payment_ids) VALUES (ARRAY(SELECT id FROM written));
  END IF;
  RETURN NULL;
END $$;
CREATE TRIGGER note_new_payments AFTER INSERT ON payments REFERENCING NEW TABLE AS written
  FOR EACH STATEMENT EXECUTE FUNCTION note_payments();
CREATE TRIGGER note_changed_payments AFTER UPDATE ON payments REFERENCING NEW TABLE AS written
  FOR EACH STATEMENT EXECUTE FUNCTION note_payments();

CREATE FUNCTION delete_rollups(project text) RETURNS void LANGUAGE sql AS $$
  DELETE FROM payment_days WHERE project_id = project;
  DELETE FROM payment_hours WHERE project_id = project;
  DELETE FROM latency_days WHERE project_id = project;
  DELETE FROM customer_days WHERE project_id = project;
  DELETE FROM customer_windows WHERE project_id = project;
$$;

CREATE FUNCTION delete_project_rollups() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  -- The rollup job's lock, or it could add this project's last changes after they are cleared.
  PERFORM pg_advisory_xact_lock(4020003);
  PERFORM delete_rollups(OLD.id);
  DELETE FROM payment_entries WHERE id IN (SELECT id FROM payments WHERE project_id = OLD.id);
  RETURN OLD;
END $$;
CREATE TRIGGER delete_project_rollups BEFORE DELETE ON projects FOR EACH ROW EXECUTE FUNCTION delete_project_rollups();

ALTER TABLE "payment_changes" SET (autovacuum_vacuum_scale_factor = 0, autovacuum_vacuum_threshold = 5000);
ALTER TABLE "payment_days" SET (fillfactor = 80);
ALTER TABLE "customer_windows" SET (fillfactor = 80);

INSERT INTO "rollup_clock" (today) VALUES ((now() AT TIME ZONE 'UTC')::date);

-- The payments from before there were rollups.
INSERT INTO payment_changes (payment_ids) SELECT ARRAY[id] FROM payments;
