-- +goose Up
-- The format stays at 1: a program that knows only that format can still use the
-- store. All is added as columns, so the grants on the tables hold for it too.

-- Under a publication FOR ALL TABLES, PostgreSQL refuses to delete from a table that has no key.
ALTER TABLE graphlearn.edges ADD PRIMARY KEY (result_id, source, target);
DROP INDEX graphlearn.edges_result_id_idx;

-- A result of an event log, or with negative weights or known ties, has format 2. Its beta
-- stands apart, so that a program that would misread the rest fails at the NULL in beta.
ALTER TABLE graphlearn.results
    ALTER beta DROP NOT NULL,
    ADD format_2_beta double precision,
    ADD CHECK ((beta IS NULL) <> (format_2_beta IS NULL));

-- In an event log, benefits has only the games in which the player acted. Games are given by
-- name, as a view that looked up positions would unpack the whole of results.games for each row.
ALTER TABLE graphlearn.players ADD games text[];
ALTER TABLE graphlearn.edges ADD top_games text[];

-- When a schedule is next due, and the text of the schedule from which that was worked out.
ALTER TABLE graphlearn.schedules ADD due_at timestamptz, ADD due_for text;

CREATE OR REPLACE VIEW graphlearn.latest_runs AS
SELECT DISTINCT ON (network)
       network, run_id, read_at, ended_at, fingerprint, settings, summary, result_id,
       (summary ->> 'expectedPrecision')::double precision AS expected_precision,
       (summary ->> 'expectedRecall')::double precision AS expected_recall
FROM graphlearn.runs
WHERE status = 'done' AND result_id IS NOT NULL AND NOT dropped
ORDER BY network, read_at DESC, started_at DESC;

CREATE OR REPLACE VIEW graphlearn.latest_edges AS
SELECT l.network, s.player AS source, t.player AS target, e.weight,
       e.measures[array_position(r.edge_measures, 'qValue')] AS q_value,
       e.measures[array_position(r.edge_measures, 'stability')] AS stability,
       e.measures[array_position(r.edge_measures, 'probability')] AS probability,
       e.measures[array_position(r.edge_measures, 'known')] = 1 AS known,
       e.measures[array_position(r.edge_measures, 'sharedGames')]::integer AS shared_games,
       e.top_games
FROM graphlearn.latest_runs l
JOIN graphlearn.results r USING (result_id)
JOIN graphlearn.edges e USING (result_id)
JOIN graphlearn.players s ON (s.result_id, s.position) = (e.result_id, e.source)
JOIN graphlearn.players t ON (t.result_id, t.position) = (e.result_id, e.target);

CREATE OR REPLACE VIEW graphlearn.latest_benefits AS
SELECT l.network, p.player, b.game, b.benefit
FROM graphlearn.latest_runs l
JOIN graphlearn.results r USING (result_id)
JOIN graphlearn.players p USING (result_id),
LATERAL unnest(coalesce(p.games, r.games), p.benefits) AS b (game, benefit);
