SET client_encoding = 'UTF8';
SET standard_conforming_strings = on;
SELECT pg_catalog.set_config('search_path', '', false);
SET check_function_bodies = false;
SET xmloption = content;
SET client_min_messages = warning;
SET row_security = off;
CREATE SCHEMA graphlearn;
CREATE TYPE graphlearn.river_job_state AS ENUM (
    'available',
    'cancelled',
    'completed',
    'discarded',
    'pending',
    'retryable',
    'running',
    'scheduled'
);
CREATE FUNCTION graphlearn.river_job_state_in_bitmask(bitmask bit, state graphlearn.river_job_state) RETURNS boolean
    LANGUAGE sql IMMUTABLE
    AS $$
    SELECT CASE state
        WHEN 'available' THEN get_bit(bitmask, 7)
        WHEN 'cancelled' THEN get_bit(bitmask, 6)
        WHEN 'completed' THEN get_bit(bitmask, 5)
        WHEN 'discarded' THEN get_bit(bitmask, 4)
        WHEN 'pending'   THEN get_bit(bitmask, 3)
        WHEN 'retryable' THEN get_bit(bitmask, 2)
        WHEN 'running'   THEN get_bit(bitmask, 1)
        WHEN 'scheduled' THEN get_bit(bitmask, 0)
        ELSE 0
    END = 1;
$$;
SET default_tablespace = '';
SET default_table_access_method = heap;
CREATE TABLE graphlearn.batches (
    batch_id text NOT NULL COLLATE pg_catalog."C",
    network text NOT NULL COLLATE pg_catalog."C",
    enqueued_at timestamp with time zone DEFAULT now() NOT NULL,
    task_ids bigint[] NOT NULL
);
CREATE TABLE graphlearn.edges (
    result_id bigint NOT NULL,
    source integer NOT NULL,
    target integer NOT NULL,
    weight double precision NOT NULL,
    measures double precision[]
);
CREATE TABLE graphlearn.format (
    version integer NOT NULL,
    single boolean DEFAULT true NOT NULL,
    CONSTRAINT format_single_check CHECK (single)
);
CREATE TABLE graphlearn.runs (
    run_id text NOT NULL COLLATE pg_catalog."C",
    network text NOT NULL COLLATE pg_catalog."C",
    status text NOT NULL,
    error text,
    batch_id text COLLATE pg_catalog."C",
    started_at timestamp with time zone DEFAULT clock_timestamp() NOT NULL,
    ended_at timestamp with time zone,
    read_at timestamp with time zone,
    fingerprint text,
    settings jsonb NOT NULL,
    summary jsonb NOT NULL,
    result_id bigint,
    dropped boolean DEFAULT false NOT NULL
);
CREATE VIEW graphlearn.latest_runs AS
 SELECT DISTINCT ON (runs.network) runs.network,
    runs.run_id,
    runs.read_at,
    runs.ended_at,
    runs.fingerprint,
    runs.settings,
    runs.summary,
    runs.result_id
   FROM graphlearn.runs
  WHERE ((runs.status = 'done'::text) AND (runs.result_id IS NOT NULL) AND (NOT runs.dropped))
  ORDER BY runs.network, runs.read_at DESC, runs.started_at DESC;
CREATE TABLE graphlearn.players (
    result_id bigint NOT NULL,
    "position" integer NOT NULL,
    player text NOT NULL,
    benefits double precision[] NOT NULL,
    measures double precision[],
    properties jsonb
);
CREATE TABLE graphlearn.results (
    result_id bigint NOT NULL,
    beta double precision NOT NULL,
    games text[] NOT NULL,
    integer_games boolean NOT NULL,
    integer_players boolean NOT NULL,
    player_measures text[] NOT NULL,
    edge_measures text[] NOT NULL,
    properties text[] NOT NULL,
    warnings text[] NOT NULL
);
CREATE VIEW graphlearn.latest_benefits AS
 SELECT l.network,
    p.player,
    b.game,
    b.benefit
   FROM ((graphlearn.latest_runs l
     JOIN graphlearn.results r USING (result_id))
     JOIN graphlearn.players p USING (result_id)),
    LATERAL UNNEST(r.games, p.benefits) b(game, benefit);
CREATE VIEW graphlearn.latest_edges AS
 SELECT l.network,
    s.player AS source,
    t.player AS target,
    e.weight,
    e.measures[array_position(r.edge_measures, 'qValue'::text)] AS q_value,
    e.measures[array_position(r.edge_measures, 'stability'::text)] AS stability
   FROM ((((graphlearn.latest_runs l
     JOIN graphlearn.results r USING (result_id))
     JOIN graphlearn.edges e USING (result_id))
     JOIN graphlearn.players s ON (((s.result_id = e.result_id) AND (s."position" = e.source))))
     JOIN graphlearn.players t ON (((t.result_id = e.result_id) AND (t."position" = e.target))));
CREATE VIEW graphlearn.latest_players AS
 SELECT l.network,
    p.player,
    p.measures[array_position(r.player_measures, 'marginalBenefit'::text)] AS marginal_benefit,
    p.measures[array_position(r.player_measures, 'strength'::text)] AS strength,
    (p.measures[array_position(r.player_measures, 'community'::text)])::integer AS community,
    p.measures[array_position(r.player_measures, 'katzBonacich'::text)] AS katz_bonacich,
    p.measures[array_position(r.player_measures, 'payoff'::text)] AS payoff,
    p.measures[array_position(r.player_measures, 'keyPlayer'::text)] AS key_player,
    p.measures[array_position(r.player_measures, 'keyPlayerError'::text)] AS key_player_error,
    p.properties
   FROM ((graphlearn.latest_runs l
     JOIN graphlearn.results r USING (result_id))
     JOIN graphlearn.players p USING (result_id));
CREATE TABLE graphlearn.migrations (
    id integer NOT NULL,
    version_id bigint NOT NULL,
    is_applied boolean NOT NULL,
    tstamp timestamp without time zone DEFAULT now() NOT NULL
);
ALTER TABLE graphlearn.migrations ALTER COLUMN id ADD GENERATED BY DEFAULT AS IDENTITY (
    SEQUENCE NAME graphlearn.migrations_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);
ALTER TABLE graphlearn.results ALTER COLUMN result_id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME graphlearn.results_result_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);
CREATE TABLE graphlearn.river_job (
    id bigint NOT NULL,
    state graphlearn.river_job_state DEFAULT 'available'::graphlearn.river_job_state NOT NULL,
    attempt smallint DEFAULT 0 NOT NULL,
    max_attempts smallint DEFAULT 25 NOT NULL,
    attempted_at timestamp with time zone,
    created_at timestamp with time zone DEFAULT now() NOT NULL,
    finalized_at timestamp with time zone,
    scheduled_at timestamp with time zone DEFAULT now() NOT NULL,
    priority smallint DEFAULT 1 NOT NULL,
    args jsonb NOT NULL,
    attempted_by text[],
    errors jsonb[],
    kind text NOT NULL,
    metadata jsonb DEFAULT '{}'::jsonb NOT NULL,
    queue text DEFAULT 'default'::text NOT NULL,
    tags character varying(255)[] DEFAULT '{}'::character varying[] NOT NULL,
    unique_key bytea,
    unique_states bit(8),
    CONSTRAINT finalized_or_finalized_at_null CHECK ((((finalized_at IS NULL) AND (state <> ALL (ARRAY['cancelled'::graphlearn.river_job_state, 'completed'::graphlearn.river_job_state, 'discarded'::graphlearn.river_job_state]))) OR ((finalized_at IS NOT NULL) AND (state = ANY (ARRAY['cancelled'::graphlearn.river_job_state, 'completed'::graphlearn.river_job_state, 'discarded'::graphlearn.river_job_state]))))),
    CONSTRAINT kind_length CHECK (((char_length(kind) > 0) AND (char_length(kind) < 128))),
    CONSTRAINT max_attempts_is_positive CHECK ((max_attempts > 0)),
    CONSTRAINT priority_in_range CHECK (((priority >= 1) AND (priority <= 4))),
    CONSTRAINT queue_length CHECK (((char_length(queue) > 0) AND (char_length(queue) < 128)))
);
CREATE SEQUENCE graphlearn.river_job_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE graphlearn.river_job_id_seq OWNED BY graphlearn.river_job.id;
CREATE UNLOGGED TABLE graphlearn.river_leader (
    elected_at timestamp with time zone NOT NULL,
    expires_at timestamp with time zone NOT NULL,
    leader_id text NOT NULL,
    name text DEFAULT 'default'::text NOT NULL,
    CONSTRAINT leader_id_length CHECK (((char_length(leader_id) > 0) AND (char_length(leader_id) < 128))),
    CONSTRAINT name_length CHECK ((name = 'default'::text))
);
CREATE TABLE graphlearn.river_migration (
    line text NOT NULL,
    version bigint NOT NULL,
    created_at timestamp with time zone DEFAULT now() NOT NULL,
    CONSTRAINT line_length CHECK (((char_length(line) > 0) AND (char_length(line) < 128))),
    CONSTRAINT version_gte_1 CHECK ((version >= 1))
);
CREATE TABLE graphlearn.river_notification (
    id bigint NOT NULL,
    created_at timestamp with time zone DEFAULT now() NOT NULL,
    payload text NOT NULL,
    topic text NOT NULL,
    CONSTRAINT topic_length CHECK (((length(topic) > 0) AND (length(topic) < 128)))
);
CREATE SEQUENCE graphlearn.river_notification_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE graphlearn.river_notification_id_seq OWNED BY graphlearn.river_notification.id;
CREATE TABLE graphlearn.river_queue (
    name text NOT NULL,
    created_at timestamp with time zone DEFAULT now() NOT NULL,
    metadata jsonb DEFAULT '{}'::jsonb NOT NULL,
    paused_at timestamp with time zone,
    updated_at timestamp with time zone DEFAULT CURRENT_TIMESTAMP NOT NULL
);
CREATE TABLE graphlearn.schedules (
    network text NOT NULL,
    schedule text NOT NULL,
    seen_at timestamp with time zone NOT NULL
);
CREATE TABLE graphlearn.tasks (
    task_id bigint NOT NULL,
    network text NOT NULL COLLATE pg_catalog."C",
    job_id bigint,
    fingerprint text NOT NULL,
    since text NOT NULL,
    input bytea,
    status text,
    error text,
    ended_at timestamp with time zone
);
ALTER TABLE ONLY graphlearn.tasks ALTER COLUMN input SET STORAGE EXTERNAL;
ALTER TABLE graphlearn.tasks ALTER COLUMN task_id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME graphlearn.tasks_task_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);
ALTER TABLE ONLY graphlearn.river_job ALTER COLUMN id SET DEFAULT nextval('graphlearn.river_job_id_seq'::regclass);
ALTER TABLE ONLY graphlearn.river_notification ALTER COLUMN id SET DEFAULT nextval('graphlearn.river_notification_id_seq'::regclass);
INSERT INTO graphlearn.edges VALUES (1, 0, 1, 0.5491405507004301, '{5.617989052110526e-06,1}');
INSERT INTO graphlearn.edges VALUES (1, 0, 7, 0.39470210532105393, '{0.0006748602186907616,1}');
INSERT INTO graphlearn.edges VALUES (1, 1, 2, 0.4053031808737431, '{0.005555555555555555,1}');
INSERT INTO graphlearn.edges VALUES (1, 2, 7, 0.38134704518521, '{0.08534345788727665,1}');
INSERT INTO graphlearn.edges VALUES (1, 3, 4, 0.47503927690069964, '{1.291410036561849e-05,1}');
INSERT INTO graphlearn.edges VALUES (1, 3, 5, 0.3794829519549309, '{0.06338221640695658,1}');
INSERT INTO graphlearn.edges VALUES (1, 3, 6, 0.4467906196044596, '{0.013024649917677622,1}');
INSERT INTO graphlearn.edges VALUES (1, 4, 5, 0.5438263682646788, '{9.998837348893507e-05,1}');
INSERT INTO graphlearn.format VALUES (1, true);
INSERT INTO graphlearn.migrations VALUES (1, 0, true, '2026-12-20 02:31:31.506544');
INSERT INTO graphlearn.migrations VALUES (2, 1, true, '2026-12-20 02:31:31.51471');
INSERT INTO graphlearn.migrations VALUES (3, 2, true, '2026-12-20 02:31:31.583316');
INSERT INTO graphlearn.players VALUES (1, 0, '1', '{0.5589142607091695,-0.6425419662755802,-0.8762053058037547,0.6564273835014399,-2.5162149419301745,3.2556826685977684,2.190939569968845,-1.062380584657171,1.3571580685370441,-1.5162921972118155,-0.285197629446355,-0.9291342273719987,0.2727077392522025,-0.8036394999626904,1.0158962295028384,1.885155122577087,-0.7214035729993227,0.48951446605148274,-1.6280391286204234,1.458163029959658,-0.9897415793859887,-0.957337954234162,-0.9850181001022378,-2.4959658794192547,1.2489683165449834,1.3469504587937025,-2.7440912665440167,-2.1898122153313735,-0.5881281480039495,0.755801667775249}', '{-0.18129550718429327,0.9438426560214841,0,1.8405875437089534,2.613515,-0.6961857120798057}', '{"name": "Zürich"}');
INSERT INTO graphlearn.players VALUES (1, 1, '2', '{-0.7582427543107035,0.5417285057563884,-1.605264520093673,-0.46483467992515276,-0.16339720428032042,1.4218965214841528,1.2771673405314576,-1.7647865718984328,1.1892192719797678,-1.6961148485814437,-0.30939856247316805,-1.8689287835068542,-0.34402584960629795,1.3807074417024292,0.6977631747055438,2.058544263519281,-1.9004683961187125,0.17578499710346704,-3.9002493374860747,0.5871036069491848,-1.5960908581943614,0.33653313917061695,-2.1676920149861867,-1.7599738760045736,0.2286746085576831,0.02035125528751572,-0.8213786267029146,-0.062267144180210315,1.411125754812375,-0.026155965439225277}', '{-0.3294223370742814,0.9544437315741732,0,1.8491360595817614,2.4151949999999998,-0.8389950629678822}', '{"name": "=1+1"}');
INSERT INTO graphlearn.players VALUES (1, 2, '3', '{0.07863825824061801,1.9325026690154146,-1.5245073417115864,-0.3886817662402006,-1.794642283736428,-0.06107744616303045,0.3936282255004333,-0.3462656540525049,-0.8700727989585534,-1.5817238105396232,-1.3745145983373457,1.5384580977214197,-0.26765618041520256,-0.6908878935116342,3.559136000619712,0.3010811973498816,-0.8149329243463107,-0.5712322428816068,-1.8643609512056947,1.5085309450711064,-2.2207457414169625,0.2931828215481739,0.489878712919079,-2.8764086141607224,2.053480117582249,0.9568886595350232,-0.6164541551197286,0.4261692972533002,0.8610889298148913,-0.7176995014590486}', '{-0.139639999069496,0.7866502260589532,0,1.6963371970500527,1.9282383333333333,-0.5403697050416206}', '{"name": "say \"hi\""}');
INSERT INTO graphlearn.players VALUES (1, 3, '4', '{0.09360543483182256,-2.2012009731640427,1.490317890661244,1.9132939248813694,1.0483683436107714,-2.533794432404475,1.528636333032015,-0.8214440327940936,-0.20714191096540402,-1.4533454066820504,0.2823480288296259,0.8603306021377469,1.2342665766567462,-3.192692329002421,1.364419557210992,0.14590784640631166,-0.6007787376363233,-0.6947629140023236,3.446499650977583,-0.3974058840904506,2.011408548048604,-0.5478522351146331,0.7739056910535635,2.091029102622515,1.038028708773631,1.6680260990456695,0.8589022471117413,-0.384088805873034,0.9564636120249244,1.5133845606826368}', '{0.37615450322900873,1.3013128484600902,1,2.197317376065783,3.0621633333333333,1.1199242979517132}', '{"name": "a, b"}');
INSERT INTO graphlearn.players VALUES (1, 4, '5', '{0.4473279043197568,-0.9014086058062667,1.4501485960187723,1.8801369475437113,0.6023666267908251,-0.009547641116777798,0.4105576578079539,0.3246292489311614,-1.1899797651857338,-1.7190963515742963,2.7386769609705035,1.5102076394039834,2.2094946928567545,-1.1587732940952196,-0.15118023669188468,-0.5558606923594707,0.1831579331330093,-2.7475160436231394,1.4498512001857227,-0.279458411010368,-0.41100450773851993,-0.7528403459920441,-0.8620329390642913,1.290440510487329,0.6156946108986505,0.6196981264052122,-1.0339647552661826,-0.8307141486067127,-0.037206277242514636,0.5936865275200015}', '{0.12284970559666418,1.0188656451653784,1,2.059455364873006,2.21741,0.6256671005896615}', '{"name": "O''Brien"}');
INSERT INTO graphlearn.players VALUES (1, 5, '6', '{0.7302103937125806,-1.7814568542012637,1.1683002015714545,-0.8360947792333517,-0.28110963985772525,1.2845190477194632,0.17285270453854792,-1.451948857078797,0.9862758330274736,-1.799710129258106,0.895898110113414,2.1614751609276928,1.9081418906576428,-0.6515647893241631,1.2088990040503618,-0.17389411247654935,-0.6237976848545448,-1.3378910567828415,-0.2506258938047008,-1.3215154338846868,0.6806921644582762,0.10540386105981163,0.8915188377158945,-0.12144085918510628,1.9124225157964803,0.4046579198953384,0.248198159399321,-0.43306159553526546,-0.29568117690955587,0.4855480718618807}', '{0.12950736713729918,0.9233093202196097,1,1.9769153079667012,1.7398966666666666,0.5839322038374668}', '{"name": null}');
INSERT INTO graphlearn.players VALUES (1, 6, '7', '{-1.683953717968188,0.29828715644542575,0.47614536240717126,0.8511968268644686,-0.8050353832813723,-1.1653505793080696,2.4654314197221687,2.245301181170502,-0.31692123625471963,-0.005340823573692404,-0.33486367890663876,1.4386921121277847,1.08840892801869,-2.003148677527146,0.5014326044188094,-0.5835676049444982,-1.2207049233140104,1.6683148675606314,2.637729456905121,-2.100467037279153,0.4597766055165968,-0.01446185312881975,-0.408307939901882,1.6221319554229294,1.0205967066699564,-0.9093905255492449,1.126542335470211,0.7600845385190864,0.7022875283169182,0.12500159824871204}', '{0.2645282400955916,0.4467906196044596,1,1.4908703959600385,1.3518649999999999,0.5665035884503559}', '{"name": "007"}');
INSERT INTO graphlearn.players VALUES (1, 7, '637790870791443682', '{1.0425445666854511,-1.865905427507735,-0.16919772943245684,-0.4377128424503967,-0.8613288382674549,-0.08680487440518557,1.2976615500738748,-1.4203452299983084,0.8858927497947701,0.3902941475444762,-0.004667105225043899,-0.06582120784748574,-0.26129766333974497,-0.47493603095821024,1.3463847756381855,-1.3828939217804121,-1.3381761992834098,-1.1415111901800046,-1.4957598065342845,0.8974209208145157,-2.5653249750102938,-1.1057529037541074,-1.1340131235314568,-2.1141263182858387,2.1373888299824366,0.2581426730582271,-1.2006155919142387,-0.5116295153746637,-1.1848947763749205,0.7608391173026723}', '{-0.39353819801870144,0.7760491505062639,0,1.6866884781312153,1.6382516666666664,-0.8420863093712231}', '{"name": "plain"}');
INSERT INTO graphlearn.results OVERRIDING SYSTEM VALUE VALUES (1, 0.5, '{1,2,3,4,5,6,7,8,9,10,11,12,13,14,15,16,17,18,19,20,21,22,23,24,25,26,27,28,29,30}', true, true, '{marginalBenefit,strength,community,katzBonacich,payoff,keyPlayer}', '{qValue,stability}', '{name}', '{}');
INSERT INTO graphlearn.river_migration VALUES ('main', 1, '2026-12-20 02:31:31.323347+00');
INSERT INTO graphlearn.river_migration VALUES ('main', 2, '2026-12-20 02:31:31.331861+00');
INSERT INTO graphlearn.river_migration VALUES ('main', 3, '2026-12-20 02:31:31.376243+00');
INSERT INTO graphlearn.river_migration VALUES ('main', 4, '2026-12-20 02:31:31.379307+00');
INSERT INTO graphlearn.river_migration VALUES ('main', 5, '2026-12-20 02:31:31.388354+00');
INSERT INTO graphlearn.river_migration VALUES ('main', 6, '2026-12-20 02:31:31.412165+00');
INSERT INTO graphlearn.river_migration VALUES ('main', 7, '2026-12-20 02:31:31.422135+00');
INSERT INTO graphlearn.river_migration VALUES ('main', 8, '2026-12-20 02:31:31.499313+00');
INSERT INTO graphlearn.runs VALUES ('5cf54103-780c-44df-9520-5b0280bb6c4d', 'frozen-network', 'done', NULL, NULL, '2026-12-20 02:31:31.667202+00', '2026-12-20 02:31:40.404486+00', '2026-12-20 02:31:32.029099+00', 'ef60dd1e7b20a6460d46627dc5cd92e30eae79ed8d469ee0105b6889b6a18504', '{"source": "testdata/format-1/actions.csv", "target": {"network": "frozen-network"}, "learner": {"fdr": 0.5, "learner": "independent", "bootstrap": 5}}', '{"gap": 0.00000000008142002767950075, "beta": 0.5, "edges": 8, "games": 30, "runId": "5cf54103-780c-44df-9520-5b0280bb6c4d", "readAt": "2026-12-20T02:31:32.029099504Z", "signal": 8, "status": "done", "theta1": 0.007492507492507497, "theta2": 0.001, "changes": {"edges": {"added": 8, "changed": 0, "removed": 0}, "players": {"added": 8, "changed": 0, "removed": 0}}, "learner": "independent", "network": "frozen-network", "players": 8, "seconds": {"read": 0.063774186, "learn": 0.012164185, "store": 0.073754015, "total": 8.757598603, "write": 0.148004592, "analyze": 0.000108871, "compare": 0.590759624, "connect": 0.383495476, "publish": 7.480153715}, "warnings": [], "converged": true, "learnedAt": "2026-12-20T02:31:32.695804188Z", "normalize": "standard", "objective": 0.1420352592545685, "iterations": 17, "fingerprint": "ef60dd1e7b20a6460d46627dc5cd92e30eae79ed8d469ee0105b6889b6a18504", "beyondChance": 0.875, "formatVersion": 1, "spectralRadius": 0.5004981830518206}', 1, false);
SELECT pg_catalog.setval('graphlearn.migrations_id_seq', 3, true);
SELECT pg_catalog.setval('graphlearn.results_result_id_seq', 1, true);
SELECT pg_catalog.setval('graphlearn.river_job_id_seq', 1, false);
SELECT pg_catalog.setval('graphlearn.river_notification_id_seq', 1, false);
SELECT pg_catalog.setval('graphlearn.tasks_task_id_seq', 1, false);
ALTER TABLE ONLY graphlearn.batches
    ADD CONSTRAINT batches_pkey PRIMARY KEY (batch_id);
ALTER TABLE ONLY graphlearn.format
    ADD CONSTRAINT format_pkey PRIMARY KEY (single);
ALTER TABLE ONLY graphlearn.migrations
    ADD CONSTRAINT migrations_pkey PRIMARY KEY (id);
ALTER TABLE ONLY graphlearn.players
    ADD CONSTRAINT players_pkey PRIMARY KEY (result_id, "position");
ALTER TABLE ONLY graphlearn.results
    ADD CONSTRAINT results_pkey PRIMARY KEY (result_id);
ALTER TABLE ONLY graphlearn.river_job
    ADD CONSTRAINT river_job_pkey PRIMARY KEY (id);
ALTER TABLE ONLY graphlearn.river_leader
    ADD CONSTRAINT river_leader_pkey PRIMARY KEY (name);
ALTER TABLE ONLY graphlearn.river_migration
    ADD CONSTRAINT river_migration_pkey1 PRIMARY KEY (line, version);
ALTER TABLE ONLY graphlearn.river_notification
    ADD CONSTRAINT river_notification_pkey PRIMARY KEY (id);
ALTER TABLE ONLY graphlearn.river_queue
    ADD CONSTRAINT river_queue_pkey PRIMARY KEY (name);
ALTER TABLE ONLY graphlearn.runs
    ADD CONSTRAINT runs_pkey PRIMARY KEY (run_id);
ALTER TABLE ONLY graphlearn.schedules
    ADD CONSTRAINT schedules_pkey PRIMARY KEY (network);
ALTER TABLE ONLY graphlearn.tasks
    ADD CONSTRAINT tasks_job_id_key UNIQUE (job_id);
ALTER TABLE ONLY graphlearn.tasks
    ADD CONSTRAINT tasks_pkey PRIMARY KEY (task_id);
CREATE INDEX edges_result_id_idx ON graphlearn.edges USING btree (result_id);
CREATE INDEX river_job_args_index ON graphlearn.river_job USING gin (args);
CREATE INDEX river_job_kind ON graphlearn.river_job USING btree (kind);
CREATE INDEX river_job_metadata_index ON graphlearn.river_job USING gin (metadata);
CREATE INDEX river_job_prioritized_fetching_index ON graphlearn.river_job USING btree (state, queue, priority, scheduled_at, id);
CREATE INDEX river_job_state_and_finalized_at_index ON graphlearn.river_job USING btree (state, finalized_at) WHERE (finalized_at IS NOT NULL);
CREATE UNIQUE INDEX river_job_unique_idx ON graphlearn.river_job USING btree (unique_key) WHERE ((unique_key IS NOT NULL) AND (unique_states IS NOT NULL) AND graphlearn.river_job_state_in_bitmask(unique_states, state));
CREATE INDEX river_notification_created_at_idx ON graphlearn.river_notification USING btree (created_at);
CREATE INDEX river_notification_topic_id_idx ON graphlearn.river_notification USING btree (topic, id);
CREATE INDEX runs_batch_id_idx ON graphlearn.runs USING btree (batch_id);
CREATE INDEX runs_network_read_at_started_at_idx ON graphlearn.runs USING btree (network, read_at DESC, started_at DESC) WHERE ((status = 'done'::text) AND (result_id IS NOT NULL));
CREATE INDEX runs_network_started_at_idx ON graphlearn.runs USING btree (network, started_at);
CREATE INDEX runs_result_id_idx ON graphlearn.runs USING btree (result_id);
CREATE INDEX runs_started_at_idx ON graphlearn.runs USING btree (started_at);
CREATE INDEX tasks_job_id_idx ON graphlearn.tasks USING btree (job_id) WHERE (status IS NULL);
CREATE INDEX tasks_network_task_id_idx ON graphlearn.tasks USING btree (network, task_id);
ALTER TABLE ONLY graphlearn.runs
    ADD CONSTRAINT runs_result_id_fkey FOREIGN KEY (result_id) REFERENCES graphlearn.results(result_id);
