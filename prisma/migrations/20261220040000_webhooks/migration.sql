-- CreateTable
CREATE TABLE "destinations" (
    "id" TEXT NOT NULL,
    "project_id" TEXT NOT NULL,
    "type" TEXT NOT NULL,
    "url" TEXT,
    "description" TEXT,
    "secret" TEXT NOT NULL,
    "previous_secret" TEXT,
    "previous_secret_expires_at" TIMESTAMPTZ(3),
    "event_types" TEXT[],
    "is_active" BOOLEAN NOT NULL DEFAULT true,
    "disabled_reason" TEXT,
    "failing_since" TIMESTAMPTZ(3),
    "last_success_at" TIMESTAMPTZ(3),
    "courier" TEXT,
    "lease_until" TIMESTAMPTZ(3),
    "created_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
    "updated_at" TIMESTAMPTZ(3) NOT NULL,

    CONSTRAINT "destinations_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "deliveries" (
    "id" TEXT NOT NULL,
    "destination_id" TEXT NOT NULL,
    "event_id" TEXT NOT NULL,
    "event_type" TEXT NOT NULL,
    "payment_id" TEXT,
    "status" TEXT NOT NULL DEFAULT 'pending',
    "attempt" INTEGER NOT NULL DEFAULT 0,
    "step" INTEGER NOT NULL DEFAULT 0,
    "next_attempt_at" TIMESTAMPTZ(3),
    "attempts" JSONB NOT NULL DEFAULT '[]',
    "created_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "deliveries_pkey" PRIMARY KEY ("id")
);

-- CreateIndex
CREATE INDEX "destinations_project_id_idx" ON "destinations"("project_id");

-- CreateIndex
CREATE INDEX "deliveries_destination_id_next_attempt_at_idx" ON "deliveries"("destination_id", "next_attempt_at") WHERE (next_attempt_at IS NOT NULL);

-- CreateIndex
CREATE INDEX "deliveries_payment_id_idx" ON "deliveries"("payment_id");

-- CreateIndex
CREATE UNIQUE INDEX "deliveries_destination_id_event_id_key" ON "deliveries"("destination_id", "event_id");

-- AddForeignKey
ALTER TABLE "destinations" ADD CONSTRAINT "destinations_project_id_fkey" FOREIGN KEY ("project_id") REFERENCES "projects"("id") ON DELETE CASCADE ON UPDATE CASCADE;

CREATE FUNCTION fan_out_events() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  -- Most projects have no destination, and their payments should pay for one look-up only.
  IF NOT EXISTS (SELECT FROM destinations WHERE project_id = ANY(ARRAY(SELECT DISTINCT project_id FROM added)) AND is_active) THEN
    RETURN NULL;
  END IF;
  INSERT INTO deliveries (id, destination_id, event_id, event_type, payment_id, next_attempt_at)
  SELECT new_id('whd'), d.id, e.id, e.type, e.data->>'payment_id', now()
  FROM added e JOIN destinations d ON d.project_id = e.project_id
  WHERE d.is_active AND e.type <> 'test' AND (d.event_types = '{}' OR e.type = ANY(d.event_types));
  RETURN NULL;
END $$;
CREATE TRIGGER fan_out_events AFTER INSERT ON events REFERENCING NEW TABLE AS added
  FOR EACH STATEMENT EXECUTE FUNCTION fan_out_events();

CREATE FUNCTION delete_deliveries() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  DELETE FROM deliveries WHERE destination_id = OLD.id;
  RETURN NULL;
END $$;
CREATE TRIGGER delete_deliveries AFTER DELETE ON destinations FOR EACH ROW EXECUTE FUNCTION delete_deliveries();
