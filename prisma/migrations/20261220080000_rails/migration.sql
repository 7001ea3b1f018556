-- AlterTable
ALTER TABLE "projects" ADD COLUMN     "accept_tempo" BOOLEAN NOT NULL DEFAULT false,
ADD COLUMN     "accept_transfers" BOOLEAN NOT NULL DEFAULT false,
ADD COLUMN     "transfer_confirmations" INTEGER NOT NULL DEFAULT 3;

-- CreateTable
CREATE TABLE "tempo_replays" (
    "key" TEXT NOT NULL,
    "value" TEXT NOT NULL,
    "expires" DOUBLE PRECISION,

    CONSTRAINT "tempo_replays_pkey" PRIMARY KEY ("key")
);
