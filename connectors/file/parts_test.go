package file

import (
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/graphlearn/graphlearn/internal/reading/roles"
	"github.com/graphlearn/graphlearn/schema"
)

func folderOf(t *testing.T, files map[string]string) string {
	dir := t.TempDir()
	for name, content := range files {
		path := filepath.Join(dir, name)
		must(t, os.MkdirAll(filepath.Dir(path), 0o700))
		must(t, os.WriteFile(path, []byte(content), 0o600))
	}
	return dir
}

func TestPartsMakeOneTable(t *testing.T) {
	dir := folderOf(t, map[string]string{
		"mixed/a.csv": "action,game,player\n1234.5,1,Zürich\n", "mixed/b.gz": gzipped("player;game;action\nZürich;2;-2\n"), "mixed/c.csv": "player,game,action\n",
		"mixed/d,e.jsonl": `{"player":"Bern","game":1,"action":0.25}` + "\n" + `{"player":"Bern","game":2,"action":4}`,
		"mixed/_SUCCESS":  "{}", "mixed/.a.csv.crc": "crc", "mixed/empty": "",
		"hive/player=Z%C3%BCrich/0": "game,action\n1,1234.5\n2,-2\n", "hive/player=Bern/run=1/0": "game,action\n1,0.25\n2,4\n",
		"wide/year=1/0": "player,1\nZürich,1234.5\nBern,0.25\n", "wide/year=2/0": "player,2\nBern,4\nZürich,-2\n",
	})
	t.Chdir(dir)
	for _, s := range []Source{
		{Path: "mixed"}, {Path: "mixed/*"}, {Path: "mixed/d,e.jsonl", MorePaths: []string{"mixed/*.csv", "mixed/b.gz"}},
		{Path: "hive"}, {Path: "wide", Shape: schema.Shape{Layout: schema.LayoutWide}},
	} {
		if table, err := s.Read(t.Context()); err != nil || show(table) != cleanShow || !table.Games.Integer {
			t.Errorf("%s: got %v, %v", s, table, err)
		}
	}
}

func TestPartsWithTypedIDs(t *testing.T) {
	dir := folderOf(t, map[string]string{
		"0": parquetOf(t, []parquetRow{{Player: 10, Day: 19725, Single: 1}, {Player: 9, Day: 19725, Single: 2}}),
		"1": parquetOf(t, []parquetRow{{Player: 9, Day: 19724, Single: 3}, {Player: 10, Day: 19724, Single: 4}}),
	})
	table, err := Source{Path: dir, Shape: schema.Shape{GameColumn: "day", ActionColumn: "single"}}.Read(t.Context())
	if must(t, err); show(table) != `["9" "10"] ["2024-01-02" "2024-01-03"] [3 2 4 1]` {
		t.Errorf("got %s", show(table))
	}
}

func TestErrorsInPartsNameTheirFile(t *testing.T) {
	t.Chdir(folderOf(t, map[string]string{"a": clean, "b": "player,game,action\nBern,2,5\n", "c": clean + "Genf,1,x\n", "d": "who,game,action\n", "delta/_delta_log/0.json": "{}"}))
	for other, want := range map[string][]string{
		"b": {"4 at line 5 of a", "5 at line 2 of b"}, "c": {"line 6 of c"}, "d": {"d: there is no column"},
		"./a": {"named twice"}, "-": {"standard input"}, "*.csv": {"no such file"}, "delta": {"Delta"},
	} {
		_, err := Source{Path: "a", MorePaths: []string{other}}.Read(t.Context())
		wantInvalid(t, err, want...)
	}
}

func TestStretchesGiveWhatOneThreadGives(t *testing.T) {
	var rows strings.Builder
	padding := strings.Repeat("x", 300)
	for i := 0; rows.Len() < 3*minStretch; i++ {
		player := i * 7 % 500
		fmt.Fprintf(&rows, "p%d,2024-%02d-01,%d.%03d,r%d,%d.5,%s\r\n", player, 1+i/500%12, 1+i%9, i%1000, player%3, i%7, padding)
	}
	const header = "A title\nplayer,game,action,region,price,note\n"
	body, lines := rows.String(), strings.Count(rows.String(), "\n")+2
	shape := schema.Shape{Aggregate: schema.AggregateSum, Period: schema.PeriodQuarter, PlayerProperties: []string{"region"}, ControlFor: []string{"price", "note"}}
	for name, c := range map[string]struct {
		text      string
		shape     schema.Shape
		partition string
		failure   string
		inOne     bool
	}{
		"plain":              {text: header + body + "Source: a survey\n", shape: shape, partition: "region"},
		"a log":              {text: header + body, shape: schema.Shape{Layout: schema.LayoutEvents}},
		"a late repeat":      {text: header + body, failure: "duplicate"},
		"a late mistake":     {text: header + body + "p1,2024-01-01,oops,r1,1,x\n" + body[:strings.Index(body, "\n")], shape: shape, failure: fmt.Sprintf("line %d,", lines+1), inOne: true},
		"lines in one field": {text: header + "p0,2024-01-01,1,r0,1,\"" + body + "\"\n", inOne: true},
	} {
		s := Source{Path: filepath.Join(folderOf(t, map[string]string{"a": c.text}), "a"), Shape: c.shape}
		read := func(threads int) ([]schema.Partition, error) {
			s.Threads = threads
			return reading{Source: s, partition: c.partition}.run(t.Context())
		}
		want, wantErr := read(1)
		got, err := read(3)
		if !reflect.DeepEqual(got, want) || fmt.Sprint(err) != fmt.Sprint(wantErr) || (err != nil) != (c.failure != "") || !strings.Contains(fmt.Sprint(err), c.failure) {
			t.Errorf("%s: three threads gave %.300v, and one %.300v", name, err, wantErr)
		}
		must(t, s.withTable(t.Context(), s.Path, roles.KeyNames(s.Shape), func(in *input, whole *table) error {
			plan, err := roles.NewPlan(s.Shape, whole.columns, c.partition)
			if builder, _ := readStretches(t.Context(), in, whole, plan, 3); (builder == nil) != c.inOne {
				t.Errorf("%s: read in one piece: %v", name, builder == nil)
			}
			return err
		}))
	}
}

func TestTiesComeInPartsToo(t *testing.T) {
	t.Chdir(folderOf(t, map[string]string{
		"ties/part-0.csv": "source,target\na,b\n", "ties/part-1.gz": gzipped("target,source\nc,b\n"), "ties/_SUCCESS": "{}",
		"odd/0.csv": "source,target\na,b\n", "odd/1.csv": "from,to\nb,c\n",
	}))
	read := func(path string) (pairs string, err error) {
		err = Ties{Path: path}.ReadTies(t.Context(), func(source, target string) error {
			pairs += source + target + " "
			return nil
		})
		return pairs, err
	}
	players := schema.IDs{Text: []string{"a", "b", "c"}}
	for _, path := range []string{"ties", "ties/part-*"} {
		if pairs, err := read(path); err != nil || pairs != "ab bc " {
			t.Errorf("%s gave the ties %q, %v", path, pairs, err)
		}
		if edges, _, err := ReadTruth(path, players); err != nil || len(edges) != 2 {
			t.Errorf("%s gave the truth %v, %v", path, edges, err)
		}
	}
	if _, err := read("odd"); err == nil || !strings.Contains(err.Error(), "1.csv: a file of ties needs") {
		t.Errorf("the faulty part is not named: %v", err)
	}
}
