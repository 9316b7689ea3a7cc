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
    measures double precision[],
    top_games text[]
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
    runs.result_id,
    ((runs.summary ->> 'expectedPrecision'::text))::double precision AS expected_precision,
    ((runs.summary ->> 'expectedRecall'::text))::double precision AS expected_recall
   FROM graphlearn.runs
  WHERE ((runs.status = 'done'::text) AND (runs.result_id IS NOT NULL) AND (NOT runs.dropped))
  ORDER BY runs.network, runs.read_at DESC, runs.started_at DESC;
CREATE TABLE graphlearn.players (
    result_id bigint NOT NULL,
    "position" integer NOT NULL,
    player text NOT NULL,
    benefits double precision[] NOT NULL,
    measures double precision[],
    properties jsonb,
    games text[]
);
CREATE TABLE graphlearn.results (
    result_id bigint NOT NULL,
    beta double precision,
    games text[] NOT NULL,
    integer_games boolean NOT NULL,
    integer_players boolean NOT NULL,
    player_measures text[] NOT NULL,
    edge_measures text[] NOT NULL,
    properties text[] NOT NULL,
    warnings text[] NOT NULL,
    format_2_beta double precision,
    CONSTRAINT results_check CHECK (((beta IS NULL) <> (format_2_beta IS NULL)))
);
CREATE VIEW graphlearn.latest_benefits AS
 SELECT l.network,
    p.player,
    b.game,
    b.benefit
   FROM ((graphlearn.latest_runs l
     JOIN graphlearn.results r USING (result_id))
     JOIN graphlearn.players p USING (result_id)),
    LATERAL UNNEST(COALESCE(p.games, r.games), p.benefits) b(game, benefit);
CREATE VIEW graphlearn.latest_edges AS
 SELECT l.network,
    s.player AS source,
    t.player AS target,
    e.weight,
    e.measures[array_position(r.edge_measures, 'qValue'::text)] AS q_value,
    e.measures[array_position(r.edge_measures, 'stability'::text)] AS stability,
    e.measures[array_position(r.edge_measures, 'probability'::text)] AS probability,
    (e.measures[array_position(r.edge_measures, 'known'::text)] = (1)::double precision) AS known,
    (e.measures[array_position(r.edge_measures, 'sharedGames'::text)])::integer AS shared_games,
    e.top_games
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
    seen_at timestamp with time zone NOT NULL,
    due_at timestamp with time zone,
    due_for text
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
INSERT INTO graphlearn.edges VALUES (1, 0, 10, 0.5018599585830096, '{0.996255913705256,7}', '{67,29,88}');
INSERT INTO graphlearn.edges VALUES (1, 0, 23, 0.5182040558112204, '{0.9999991996723677,8}', '{8,31,100}');
INSERT INTO graphlearn.edges VALUES (1, 1, 10, 0.5037575792085635, '{0.999896145928104,6}', '{21,118,85}');
INSERT INTO graphlearn.edges VALUES (1, 1, 15, 0.31298062791988807, '{0.6302309221001119,5}', '{2,37,91}');
INSERT INTO graphlearn.edges VALUES (1, 2, 3, 0.5093147661288095, '{0.9999976036811146,6}', '{92,56,41}');
INSERT INTO graphlearn.edges VALUES (1, 3, 4, 0.4794843105718672, '{0.9761779359535531,4}', '{126,53,98}');
INSERT INTO graphlearn.edges VALUES (1, 4, 23, 0.5235152214201506, '{0.999999992813368,9}', '{46,148,53}');
INSERT INTO graphlearn.edges VALUES (1, 5, 6, 0.5072371037174124, '{0.999999718295893,8}', '{48,134,12}');
INSERT INTO graphlearn.edges VALUES (1, 6, 7, 0.5192145464686018, '{0.9999992091702284,11}', '{1,30,22}');
INSERT INTO graphlearn.edges VALUES (1, 6, 15, 0.5104932199044881, '{0.9999425958035725,10}', '{116,48,12}');
INSERT INTO graphlearn.edges VALUES (1, 7, 8, 0.5216417383056967, '{0.9999991250008731,9}', '{60,108,22}');
INSERT INTO graphlearn.edges VALUES (1, 8, 9, 0.48500958260601257, '{0.966077484165305,5}', '{108,110,9}');
INSERT INTO graphlearn.edges VALUES (1, 9, 10, 0.5027203201708451, '{0.9978373157348727,6}', '{103,10,88}');
INSERT INTO graphlearn.edges VALUES (1, 10, 11, 0.44803186066316647, '{0.9220407871094729,4}', '{50,14,72}');
INSERT INTO graphlearn.edges VALUES (1, 11, 12, 0.5056308751189117, '{0.9999977992389127,6}', '{94,131,14}');
INSERT INTO graphlearn.edges VALUES (1, 12, 13, 0.5018249621651333, '{0.9995715844106526,5}', '{75,55,112}');
INSERT INTO graphlearn.edges VALUES (1, 13, 14, 0.5018050562213968, '{0.9995319342991198,5}', '{63,12,27}');
INSERT INTO graphlearn.edges VALUES (1, 14, 15, 0.5197824505540563, '{0.9999998680086825,9}', '{20,33,58}');
INSERT INTO graphlearn.edges VALUES (1, 16, 17, 0.5107109332790654, '{0.9987534295417435,11}', '{19,4,36}');
INSERT INTO graphlearn.edges VALUES (1, 16, 18, 0.5237350517525609, '{0.9999962031476507,13}', '{4,36,81}');
INSERT INTO graphlearn.edges VALUES (1, 17, 18, 0.5274611546076683, '{0.9999999708998153,14}', '{4,15,36}');
INSERT INTO graphlearn.edges VALUES (1, 19, 20, 0.5273019302179999, '{0.9999999999726261,9}', '{25,87,115}');
INSERT INTO graphlearn.edges VALUES (1, 20, 21, 0.5182042152150199, '{0.999999507280288,8}', '{32,102,121}');
INSERT INTO graphlearn.edges VALUES (1, 21, 22, 0.5200784793884574, '{0.9999997370951245,8}', '{138,121,24}');
INSERT INTO graphlearn.format VALUES (1, true);
INSERT INTO graphlearn.migrations VALUES (1, 0, true, '2026-12-20 09:28:03.094532');
INSERT INTO graphlearn.migrations VALUES (2, 1, true, '2026-12-20 09:28:03.101915');
INSERT INTO graphlearn.migrations VALUES (3, 2, true, '2026-12-20 09:28:03.132306');
INSERT INTO graphlearn.migrations VALUES (4, 3, true, '2026-12-20 09:28:03.144471');
INSERT INTO graphlearn.players VALUES (1, 0, '1', '{0.7380602968756316,0.74632184544474,0.4926436908894801,1,0.74632184544474,0.48438214232037163,0.7380602968756316,0.47612059375126325,0.74632184544474,0.7380602968756316,0.74632184544474,0.7380602968756316,0.7380602968756316,0.48438214232037163}', '{0.06159073756807641,1.02006401439423,0,2.407109749652105,0.06862745098039216,0.2795973535835912}', NULL, '{8,9,13,15,16,29,31,59,67,73,88,96,100,150}');
INSERT INTO graphlearn.players VALUES (1, 1, '2', '{0.841795810276561,0.5871584540752968,0.3325210978740324,0.7453626437987357,0.841795810276561,0.7453626437987357,1,0.7453626437987357,0.841795810276561,0.7453626437987357}', '{0.029232291365490645,0.8167382071284515,1,2.2610499245066116,0.049019607843137254,0.19723480712333724}', NULL, '{2,11,13,21,37,85,86,88,91,118}');
INSERT INTO graphlearn.players VALUES (1, 2, '3', '{1,1,1,0.7425536192923236,0.7425536192923236,0.7425536192923236,1,1,1,0.7425536192923236,0.7425536192923236,0.7425536192923236,1}', '{0.10221113914630622,0.5093147661288095,0,1.482186088307461,0.06372549019607843,0.17553595076270004}', NULL, '{1,27,34,41,56,64,69,74,80,92,98,112,130}');
INSERT INTO graphlearn.players VALUES (1, 3, '4', '{0.7425536192923236,0.7576321980587867,0.7425536192923236,1,0.7576321980587867,0.7425536192923236,0.7425536192923236,0.5001858173511102,0.7425536192923236,0.7576321980587867}', '{0.0248327884097998,0.9887990767006767,0,1.8729573396293073,0.049019607843137254,0.15978355819169007}', NULL, '{41,53,56,61,62,64,92,98,112,126}');
INSERT INTO graphlearn.players VALUES (1, 4, '5', '{1,0.7353756302327401,0.7353756302327401,1,1,0.49300782829152673,1.4707512604654802,0.7576321980587867,0.7353756302327401,1.73537563023274,0.7576321980587867,0.7353756302327401,0.7576321980587867,0.7353756302327401,0.7353756302327401}', '{0.10917848209424988,1.0029995319920177,0,2.027389330281133,0.10294117647058823,0.29107281531927953}', NULL, '{6,18,46,47,49,53,59,62,73,96,98,100,126,148,150}');
INSERT INTO graphlearn.players VALUES (1, 5, '6', '{0.7436038277365282,1.4872076554730564,0.48720765547305633,0.7436038277365282,1,1.4872076554730564,0.7436038277365282,0.7436038277365282,1,0.7436038277365282}', '{0.04977748381261041,0.5072371037174124,2,1.6970287305923144,0.0784313725490196,0.18423336375315483}', NULL, '{7,12,30,34,35,48,78,114,119,134}');
INSERT INTO graphlearn.players VALUES (1, 6, '7', '{1.4750990362399463,0.47950745733475697,0.7436038277365282,1.479507457334757,1.2291655946878404,0.4839158784295676,0.7375495181199732,0.7375495181199732,0.7419579392147838,1.2187028639764748,0.48115334585650144,1,1.2291655946878404,0.7419579392147838,0.7436038277365282,1,0.47950745733475697,0.7375495181199732,0.47950745733475697,0.48115334585650144,0.7419579392147838,0.7436038277365282}', '{0.1477928696816589,1.5369448700905024,2,2.71856137491808,0.18137254901960784,0.5653170730364607}', NULL, '{1,2,7,11,12,16,22,23,24,30,34,39,48,59,78,83,91,108,110,114,116,134}');
INSERT INTO graphlearn.players VALUES (1, 7, '8', '{1.4750990362399463,0.7375495181199732,0.2114216671866047,0.47387214906663144,0.47387214906663144,0.7363226309466583,1.4750990362399463,0.7375495181199732,0.7363226309466583,0.7363226309466583,0.7375495181199732,0.7363226309466583,0.21019478001328973,0.47387214906663144,0.7375495181199732}', '{0.06100346884796559,1.0408562847742986,1,2.290037870371875,0.10294117647058823,0.322652952571966}', NULL, '{1,2,11,22,23,29,30,34,60,64,91,96,108,110,114}');
INSERT INTO graphlearn.players VALUES (1, 8, '9', '{1,0.7548393057607136,0.7363226309466583,0.7363226309466583,0.7363226309466583,0.7363226309466583,0.7363226309466583,0.7363226309466583,1,0.49116193670737185,1.4911619367073718,0.49116193670737185,0.7548393057607136}', '{0.06686977538687296,1.0066513209117094,1,2.1865741818273103,0.0784313725490196,0.2577793182777208}', NULL, '{6,9,11,22,23,29,60,64,68,96,108,110,150}');
INSERT INTO graphlearn.players VALUES (1, 9, '10', '{0.5007262590884005,0.745886953327687,0.745886953327687,1.745886953327687,0.7548393057607136,1,0.745886953327687,0.5096786115214271,0.7548393057607136,0.5007262590884005}', '{0.03184145575706537,0.9877299027768577,1,2.3769838919054975,0.06372549019607843,0.21915432549893238}', NULL, '{9,10,16,88,96,98,103,108,110,150}');
INSERT INTO graphlearn.players VALUES (1, 10, '11', '{0.49220879877242696,0.745886953327687,0.7453626437987357,1.4916844892434757,0.7735306560103015,0.49220879877242696,0.7453626437987357,0.74632184544474,0.547061312020603,0.74632184544474,0.7735306560103015,0.7453626437987357,-0.2430109480908489,0.745886953327687,0.7453626437987357,0.49220879877242696}', '{0.04839527397022053,1.9563697186255844,1,3.309243104575408,0.09313725490196079,0.40769377906934234}', NULL, '{9,10,11,13,14,16,21,29,50,67,72,85,88,103,118,150}');
INSERT INTO graphlearn.players VALUES (1, 11, '12', '{1.7444157377119962,0.7444157377119962,0.5179463937222977,1,1.7735306560103015,1,0.7735306560103015,0.7735306560103015,0.7444157377119962,1,0.7444157377119962,0.7444157377119962}', '{0.06693554649442233,0.9536627357820782,4,2.2910012571799903,0.08823529411764706,0.2720389161160045}', NULL, '{3,7,14,40,50,56,72,88,94,104,131,135}');
INSERT INTO graphlearn.players VALUES (1, 12, '13', '{0.4888314754239925,0.7444157377119962,0.7463395352933743,1,1,0.7444157377119962,0.7463395352933743,0.7463395352933743,0.7463395352933743,0.7444157377119962,0.7463395352933743,0.7444157377119962,0.7444157377119962}', '{0.06501524721759866,1.007455837284045,4,2.1189064511887263,0.06372549019607843,0.23248113770331716}', NULL, '{3,7,9,10,13,14,55,75,91,94,112,131,135}');
INSERT INTO graphlearn.players VALUES (1, 13, '14', '{0.7463395352933743,1.4926991945395978,0.7463495972697989,0.7463495972697989,0.7463395352933743,0.7463495972697989,1,0.7463395352933743,0.7463395352933743,0.4926891325631732}', '{0.04069910118226519,1.00363001838653,4,2.1026634386575487,0.06372549019607843,0.19523137394196952}', NULL, '{9,12,27,37,55,63,72,75,91,112}');
INSERT INTO graphlearn.players VALUES (1, 14, '15', '{0.7372624562456422,1.22996165078524,0.7372624562456422,0.4745249124912845,0.7372624562456422,0.7463495972697989,0.7372624562456422,0.4836120535154411,0.7372624562456422,0.7372624562456422,0.7463495972697989,0.7463495972697989,1}', '{0.0661108561386638,1.021587506775453,2,2.228187448140223,0.0784313725490196,0.261063748991629}', NULL, '{11,12,13,16,20,27,33,37,58,59,63,112,135}');
INSERT INTO graphlearn.players VALUES (1, 15, '16', '{0.5837537494913448,0.0629741449517709,-0.041559209079147896,0.5790582665222033,1.4792203954604262,0.7372624562456422,0.7419579392147838,0.7372624562456422,0.5790582665222033,1,0.4839158784295676,0.7372624562456422,0.47922039546042605,0.5837537494913448,0.7419579392147838,0.7419579392147838}', '{0.04678918479415453,1.3432562983784324,2,2.644639247934406,0.09313725490196079,0.3618259459494875}', NULL, '{2,11,12,13,16,20,24,33,37,42,48,58,59,91,110,116}');
INSERT INTO graphlearn.players VALUES (1, 16, '17', '{0.47711240161329516,0.47711240161329516,0.7352645112799577,0.7418478903333374,1,0.47711240161329516,0.47711240161329516,0.47711240161329516,0.7352645112799577,0.7352645112799577,0.47711240161329516,0.7352645112799577,0.47711240161329516,0.7418478903333374,0.47711240161329516,0.47711240161329516}', '{0.06199301706195365,1.0344459850316263,5,2.105491877590537,0.0784313725490196,0.26870308159637013}', NULL, '{4,7,11,19,23,30,35,36,73,78,81,85,95,96,113,124}');
INSERT INTO graphlearn.players VALUES (1, 17, '18', '{0.47522894611978345,0.47522894611978345,0.733381055786446,0.7418478903333374,0.47522894611978345,0.47522894611978345,0.47522894611978345,1,0.733381055786446,0.733381055786446,0.733381055786446,0.733381055786446,0.47522894611978345,1,0.47522894611978345,0.7418478903333374,0.47522894611978345,0.47522894611978345}', '{0.0863118265223125,1.0381720878867338,5,2.1086649344326074,0.08823529411764706,0.3024207125053847}', NULL, '{4,7,15,19,30,35,36,38,49,55,61,64,81,83,95,96,113,124}');
INSERT INTO graphlearn.players VALUES (1, 18, '19', '{0.46864556706640376,0.46864556706640376,0.7352645112799577,0.733381055786446,0.46864556706640376,0.46864556706640376,0.46864556706640376,1,0.733381055786446,0.733381055786446,0.733381055786446,0.733381055786446,0.7352645112799577,0.7352645112799577,0.46864556706640376,0.7352645112799577,0.46864556706640376,0.46864556706640376,0.46864556706640376}', '{0.0976969723983858,1.0511962063602291,5,2.119608439728592,0.09313725490196079,0.3196951042634863}', NULL, '{4,7,11,15,30,35,36,42,49,55,61,64,73,78,81,85,95,113,124}');
INSERT INTO graphlearn.players VALUES (1, 19, '20', '{0.7334615398909068,1,0.7334615398909068,1.4669230797818136,0.7334615398909068,1,0.7334615398909068,0.7334615398909068,0.7334615398909068,0.7334615398909068,0.7334615398909068}', '{0.07845022645454511,0.5273019302179999,3,1.505463424460849,0.06862745098039216,0.16352951131575194}', NULL, '{1,5,6,16,25,26,41,62,87,115,130}');
INSERT INTO graphlearn.players VALUES (1, 20, '21', '{0.7334615398909068,0.7380602163008398,0.47152175619174663,1.2049832960826534,0.7380602163008398,0.7334615398909068,0.7380602163008398,0.7334615398909068,0.47152175619174663,0.7334615398909068,0.7380602163008398,0.7334615398909068,0.7380602163008398,0.7334615398909068}', '{0.08488491249314667,1.04550614543302,3,1.8963995824617592,0.08333333333333333,0.23851435407918187}', NULL, '{1,3,6,16,18,25,32,41,62,87,102,115,121,130}');
INSERT INTO graphlearn.players VALUES (1, 21, '22', '{0.47517303708120595,0.47517303708120595,0.7371128207803661,0.4761204326016797,0.47517303708120595,0.7371128207803661,0.7380602163008398,0.7380602163008398,0.7371128207803661,0.7380602163008398,0.47517303708120595,0.7371128207803661}', '{0.04562127367311135,1.0382826946034773,3,1.8902652837342035,0.058823529411764705,0.190590042077942}', NULL, '{3,6,13,16,18,24,32,62,96,102,121,138}');
INSERT INTO graphlearn.players VALUES (1, 22, '23', '{0.7371128207803661,0.7371128207803661,0.7371128207803661,0.7371128207803661,0.7371128207803661,1,1,1,0.7371128207803661,1,0.7371128207803661,1,0.7371128207803661}', '{0.09652307695455287,0.5200784793884574,3,1.4969265084177263,0.06372549019607843,0.1765481713913226}', NULL, '{3,6,13,18,24,27,47,77,96,106,121,127,138}');
INSERT INTO graphlearn.players VALUES (1, 23, '24', '{0.7380602968756316,0.7353756302327401,0.7380602968756316,0.7380602968756316,0.7353756302327401,0.7353756302327401,1.2088115573411118,0.4734359271083716,0.20881155734111168,0.4734359271083716,0.7353756302327401,0.4734359271083716}', '{0.04739441049230807,1.041719277231371,0,2.167014237010165,0.07352941176470588,0.23496104927874048}', NULL, '{8,18,29,31,46,53,59,73,96,100,148,150}');
INSERT INTO graphlearn.results OVERRIDING SYSTEM VALUE VALUES (1, NULL, '{1,2,3,4,5,6,7,8,9,10,11,12,13,14,15,16,18,19,20,21,22,23,24,25,26,27,29,30,31,32,33,34,35,36,37,38,39,40,41,42,46,47,48,49,50,53,55,56,58,59,60,61,62,63,64,67,68,69,72,73,74,75,77,78,80,81,83,85,86,87,88,91,92,94,95,96,98,100,102,103,104,106,108,110,112,113,114,115,116,118,119,121,124,126,127,130,131,134,135,138,148,150}', true, true, '{marginalBenefit,strength,community,katzBonacich,payoff,keyPlayer}', '{probability,sharedGames}', '{}', '{}', 0.5054759803342641);
INSERT INTO graphlearn.river_migration VALUES ('main', 1, '2026-12-20 09:28:03.025855+00');
INSERT INTO graphlearn.river_migration VALUES ('main', 2, '2026-12-20 09:28:03.038284+00');
INSERT INTO graphlearn.river_migration VALUES ('main', 3, '2026-12-20 09:28:03.052291+00');
INSERT INTO graphlearn.river_migration VALUES ('main', 4, '2026-12-20 09:28:03.056096+00');
INSERT INTO graphlearn.river_migration VALUES ('main', 5, '2026-12-20 09:28:03.063449+00');
INSERT INTO graphlearn.river_migration VALUES ('main', 6, '2026-12-20 09:28:03.076864+00');
INSERT INTO graphlearn.river_migration VALUES ('main', 7, '2026-12-20 09:28:03.081393+00');
INSERT INTO graphlearn.river_migration VALUES ('main', 8, '2026-12-20 09:28:03.090582+00');
INSERT INTO graphlearn.runs VALUES ('e547c8eb-3fd1-4d68-8bef-20f9dc13bf83', 'frozen-network', 'done', NULL, NULL, '2026-12-20 09:28:03.236856+00', '2026-12-20 09:28:03.414618+00', '2026-12-20 09:28:03.250559+00', '7a6de0bb274a6685645fb4b9d38593771db604f14c8d01d3617dcc719323a428', '{"source": "testdata/format-2/log/actions.csv", "target": {"network": "frozen-network"}, "learner": {}}', '{"gap": 0, "beta": 0.5054759803342641, "edges": 24, "games": 102, "runId": "e547c8eb-3fd1-4d68-8bef-20f9dc13bf83", "choice": "presence alone, as larger amounts draw neighbours no more; edges with a probability of 0.49 or more", "events": 327, "readAt": "2026-12-20T09:28:03.250559125Z", "signal": 9.6, "status": "done", "theta1": 0, "theta2": 0, "changes": {"edges": {"added": 24, "changed": 0, "removed": 0}, "players": {"added": 24, "changed": 0, "removed": 0}}, "learner": "auto", "network": "frozen-network", "players": 24, "seconds": {"read": 0.001353519, "learn": 0.030422815, "store": 0.009079557, "total": 0.194241162, "write": 0.014119052, "analyze": 0.000639063, "compare": 0.0392189, "connect": 0.032811953, "publish": 0.064863258}, "warnings": [], "converged": true, "learnedAt": "2026-12-20T09:28:03.32158811Z", "normalize": "none", "objective": 0, "iterations": 9, "fingerprint": "7a6de0bb274a6685645fb4b9d38593771db604f14c8d01d3617dcc719323a428", "beyondChance": 0.979, "formatVersion": 2, "expectedRecall": 0.991, "spectralRadius": 0.5881494912217228, "expectedPrecision": 0.979}', 1, false);
SELECT pg_catalog.setval('graphlearn.migrations_id_seq', 4, true);
SELECT pg_catalog.setval('graphlearn.results_result_id_seq', 1, true);
SELECT pg_catalog.setval('graphlearn.river_job_id_seq', 1, false);
SELECT pg_catalog.setval('graphlearn.river_notification_id_seq', 1, false);
SELECT pg_catalog.setval('graphlearn.tasks_task_id_seq', 1, false);
ALTER TABLE ONLY graphlearn.batches
    ADD CONSTRAINT batches_pkey PRIMARY KEY (batch_id);
ALTER TABLE ONLY graphlearn.edges
    ADD CONSTRAINT edges_pkey PRIMARY KEY (result_id, source, target);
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
