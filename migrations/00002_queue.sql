-- +goose Up
-- A task is the work behind one of River's jobs: a table and how to learn it. It
-- outlives the job, which River deletes a day after it ends.
CREATE TABLE graphlearn.tasks (
    task_id     bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    network     text COLLATE "C" NOT NULL,
    -- NULL for a partition whose rows made no table.
    job_id      bigint UNIQUE,
    fingerprint text NOT NULL,
    -- The batch since which the network's tasks have had this fingerprint.
    since       text NOT NULL,
    -- NULL once the task has ended.
    input       bytea,
    -- NULL until the task has ended.
    status      text,
    error       text,
    ended_at    timestamptz
);
-- Floats do not compress, and trying costs more than the write.
ALTER TABLE graphlearn.tasks ALTER input SET STORAGE EXTERNAL;
CREATE INDEX ON graphlearn.tasks (network, task_id);
CREATE INDEX ON graphlearn.tasks (job_id) WHERE status IS NULL;

-- Batches share a task that was still waiting when it was enqueued again.
CREATE TABLE graphlearn.batches (
    batch_id    text COLLATE "C" PRIMARY KEY,
    network     text COLLATE "C" NOT NULL,
    enqueued_at timestamptz NOT NULL DEFAULT now(),
    task_ids    bigint[] NOT NULL
);

-- River runs periodic jobs on its elected leader alone, so each worker that has
-- a schedule announces it here for all the others.
CREATE TABLE graphlearn.schedules (
    network  text PRIMARY KEY,
    schedule text NOT NULL,
    seen_at  timestamptz NOT NULL
);
