-- +goose Up
CREATE TABLE graphlearn.format (
    version integer NOT NULL,
    single  boolean PRIMARY KEY DEFAULT true CHECK (single)
);
INSERT INTO graphlearn.format (version) VALUES (1);

-- A result is a learned network. It is apart from its run because publishing it
-- again makes a second run of the same result.
CREATE TABLE graphlearn.results (
    result_id       bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    beta            double precision NOT NULL,
    games           text[] NOT NULL,
    integer_games   boolean NOT NULL,
    integer_players boolean NOT NULL,
    -- The names of the entries of players.measures, edges.measures and players.properties.
    player_measures text[] NOT NULL,
    edge_measures   text[] NOT NULL,
    properties      text[] NOT NULL,
    -- Those of the table and the solve. A run's summary adds those of its publication.
    warnings        text[] NOT NULL
);

-- players and edges have no foreign key, whose check would double the time of a COPY.
CREATE TABLE graphlearn.players (
    result_id  bigint NOT NULL,
    position   integer NOT NULL,
    player     text NOT NULL,
    benefits   double precision[] NOT NULL,
    measures   double precision[],
    properties jsonb,
    PRIMARY KEY (result_id, position)
);

CREATE TABLE graphlearn.edges (
    result_id bigint NOT NULL,
    source    integer NOT NULL,
    target    integer NOT NULL,
    weight    double precision NOT NULL,
    measures  double precision[]
);
CREATE INDEX ON graphlearn.edges (result_id);

CREATE TABLE graphlearn.runs (
    run_id      text COLLATE "C" PRIMARY KEY,
    network     text COLLATE "C" NOT NULL,
    status      text NOT NULL,
    error       text,
    batch_id    text COLLATE "C",
    started_at  timestamptz NOT NULL DEFAULT clock_timestamp(),
    ended_at    timestamptz,
    read_at     timestamptz,
    fingerprint text,
    settings    jsonb NOT NULL,
    summary     jsonb NOT NULL,
    result_id   bigint REFERENCES graphlearn.results,
    -- The network was removed from the graph after this run.
    dropped     boolean NOT NULL DEFAULT false
);
CREATE INDEX ON graphlearn.runs (network, started_at);
CREATE INDEX ON graphlearn.runs (started_at);
CREATE INDEX ON graphlearn.runs (batch_id);
CREATE INDEX ON graphlearn.runs (result_id);
CREATE INDEX ON graphlearn.runs (network, read_at DESC, started_at DESC) WHERE status = 'done' AND result_id IS NOT NULL;

CREATE VIEW graphlearn.latest_runs AS
SELECT DISTINCT ON (network)
       network, run_id, read_at, ended_at, fingerprint, settings, summary, result_id
FROM graphlearn.runs
WHERE status = 'done' AND result_id IS NOT NULL AND NOT dropped
ORDER BY network, read_at DESC, started_at DESC;

CREATE VIEW graphlearn.latest_players AS
SELECT l.network, p.player,
       p.measures[array_position(r.player_measures, 'marginalBenefit')] AS marginal_benefit,
       p.measures[array_position(r.player_measures, 'strength')] AS strength,
       p.measures[array_position(r.player_measures, 'community')]::integer AS community,
       p.measures[array_position(r.player_measures, 'katzBonacich')] AS katz_bonacich,
       p.measures[array_position(r.player_measures, 'payoff')] AS payoff,
       p.measures[array_position(r.player_measures, 'keyPlayer')] AS key_player,
       p.measures[array_position(r.player_measures, 'keyPlayerError')] AS key_player_error,
       p.properties
FROM graphlearn.latest_runs l
JOIN graphlearn.results r USING (result_id)
JOIN graphlearn.players p USING (result_id);

CREATE VIEW graphlearn.latest_edges AS
SELECT l.network, s.player AS source, t.player AS target, e.weight,
       e.measures[array_position(r.edge_measures, 'qValue')] AS q_value,
       e.measures[array_position(r.edge_measures, 'stability')] AS stability
FROM graphlearn.latest_runs l
JOIN graphlearn.results r USING (result_id)
JOIN graphlearn.edges e USING (result_id)
JOIN graphlearn.players s ON (s.result_id, s.position) = (e.result_id, e.source)
JOIN graphlearn.players t ON (t.result_id, t.position) = (e.result_id, e.target);

CREATE VIEW graphlearn.latest_benefits AS
SELECT l.network, p.player, b.game, b.benefit
FROM graphlearn.latest_runs l
JOIN graphlearn.results r USING (result_id)
JOIN graphlearn.players p USING (result_id),
LATERAL unnest(r.games, p.benefits) AS b (game, benefit);
