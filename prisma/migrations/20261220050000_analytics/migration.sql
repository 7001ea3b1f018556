-- AlterTable
ALTER TABLE "payments" ADD COLUMN     "refund_tx_hash" TEXT,
ADD COLUMN     "refunded_at" TIMESTAMPTZ(3);

-- AlterTable
ALTER TABLE "gate_counts" ADD COLUMN     "last_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP;

-- CreateTable
CREATE TABLE "payment_changes" (
    "id" BIGSERIAL NOT NULL,
    "project_id" TEXT NOT NULL,
    "hour" TIMESTAMPTZ(3) NOT NULL,
    "endpoint_id" TEXT NOT NULL,
    "endpoint_path" TEXT NOT NULL,
    "status" TEXT NOT NULL,
    "protocol" TEXT NOT NULL,
    "network" TEXT NOT NULL,
    "wallet" TEXT,
    "latency_ms" INTEGER,
    "count" BIGINT NOT NULL,
    "micros" BIGINT NOT NULL,
    "refunded_micros" BIGINT NOT NULL,
    "upstream_errors" BIGINT NOT NULL,

    CONSTRAINT "payment_changes_pkey" PRIMARY KEY ("id")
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
CREATE INDEX "payments_payer_idx" ON "payments"("payer_wallet", "project_id", "requested_at", "status", "endpoint_id", "protocol", "network");

-- CreateIndex
CREATE INDEX "payments_tx_hash_idx" ON "payments"("tx_hash") WHERE (tx_hash IS NOT NULL);

-- CreateIndex
CREATE INDEX "payments_owed_idx" ON "payments"("project_id", "requested_at") WHERE (refund_owed);

-- One narrow index serves every mix of these four filters: the rollups name the mixes that exist.
CREATE FUNCTION payment_facet(project text, endpoint text, status text, protocol text, network text) RETURNS bigint
  LANGUAGE sql IMMUTABLE PARALLEL SAFE
  RETURN hashtextextended((project || coalesce(endpoint, '') || status || protocol || network) COLLATE "C", 0);
CREATE INDEX "payments_facet_idx" ON "payments" (payment_facet(project_id, endpoint_id, status, protocol, network), requested_at);

-- What a payment adds to the rollups. Latency is rounded up to a step of about 12%.
CREATE FUNCTION payment_facts(p payments) RETURNS TABLE (
  project_id text, hour timestamptz, endpoint_id text, endpoint_path text, status text, protocol text, network text,
  wallet text, latency_ms int, micros bigint, refunded_micros bigint, upstream_errors int
) LANGUAGE sql IMMUTABLE PARALLEL SAFE AS $$
  SELECT p.project_id, date_bin('1 hour', p.requested_at, timestamptz '2000-01-01 00:00Z'), coalesce(p.endpoint_id, ''),
    p.endpoint_path, p.status, p.protocol, p.network,
    CASE WHEN p.status = 'settled' THEN p.payer_wallet END,
    CASE WHEN p.upstream_ms > 0 THEN floor(power(10, ceil(log(p.upstream_ms::float8) * 20) / 20) + 0.001)::int ELSE p.upstream_ms END,
    p.amount_micros, CASE WHEN p.refunded_at IS NULL THEN 0 ELSE p.amount_micros END,
    coalesce(p.upstream_status >= 500, p.upstream_ms IS NOT NULL AND p.failure_code IS DISTINCT FROM 'buyer_disconnected')::int
$$;

-- The ledger only appends here, so no two payments ever wait for the same rollup row.
CREATE FUNCTION note_new_payments() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  -- A bulk load rebuilds its project's rollups afterwards.
  IF current_setting('farebox.bulk_load', true) = 'on' THEN RETURN NULL; END IF;
  INSERT INTO payment_changes (project_id, hour, endpoint_id, endpoint_path, status, protocol, network, wallet, latency_ms,
    count, micros, refunded_micros, upstream_errors)
  SELECT f.project_id, hour, f.endpoint_id, f.endpoint_path, f.status, f.protocol, f.network, wallet, latency_ms,
    count(*), sum(micros), sum(refunded_micros), sum(upstream_errors)
  FROM newer p, payment_facts(p) f GROUP BY 1, 2, 3, 4, 5, 6, 7, 8, 9;
  RETURN NULL;
END $$;
CREATE TRIGGER note_new_payments AFTER INSERT ON payments REFERENCING NEW TABLE AS newer
  FOR EACH STATEMENT EXECUTE FUNCTION note_new_payments();

CREATE FUNCTION note_changed_payments() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  IF NOT EXISTS (SELECT FROM newer) THEN RETURN NULL; END IF;
  INSERT INTO payment_changes (project_id, hour, endpoint_id, endpoint_path, status, protocol, network, wallet, latency_ms,
    count, micros, refunded_micros, upstream_errors)
  SELECT project_id, hour, endpoint_id, endpoint_path, status, protocol, network, wallet, latency_ms,
    sum(sign), sum(sign * micros), sum(sign * refunded_micros), sum(sign * upstream_errors)
  FROM (SELECT 1 AS sign, f.* FROM newer p, payment_facts(p) f UNION ALL SELECT -1, f.* FROM older p, payment_facts(p) f) facts
  GROUP BY 1, 2, 3, 4, 5, 6, 7, 8, 9;
  RETURN NULL;
END $$;
CREATE TRIGGER note_changed_payments AFTER UPDATE ON payments REFERENCING OLD TABLE AS older NEW TABLE AS newer
  FOR EACH STATEMENT EXECUTE FUNCTION note_changed_payments();

CREATE FUNCTION delete_rollups(project text) RETURNS void LANGUAGE sql AS $$
  DELETE FROM payment_changes WHERE project_id = project;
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
  RETURN NULL;
END $$;
CREATE TRIGGER delete_project_rollups AFTER DELETE ON projects FOR EACH ROW EXECUTE FUNCTION delete_project_rollups();

ALTER TABLE "payment_changes" SET (autovacuum_vacuum_scale_factor = 0, autovacuum_vacuum_threshold = 20000);
ALTER TABLE "payment_days" SET (fillfactor = 80);
ALTER TABLE "customer_windows" SET (fillfactor = 80);

INSERT INTO "rollup_clock" (today) VALUES ((now() AT TIME ZONE 'UTC')::date);

-- The payments from before there were rollups.
INSERT INTO payment_changes (project_id, hour, endpoint_id, endpoint_path, status, protocol, network, wallet, latency_ms,
  count, micros, refunded_micros, upstream_errors)
SELECT f.project_id, hour, f.endpoint_id, f.endpoint_path, f.status, f.protocol, f.network, wallet, latency_ms,
  1, micros, refunded_micros, upstream_errors
FROM payments p, payment_facts(p) f;
