package file

import (
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/graphlearn/graphlearn/internal/failure/fault"
	"github.com/graphlearn/graphlearn/internal/reading/raw"
)

// files lists the files that the source's paths name, each once.
func (s Source) files() ([]string, error) {
	paths := append([]string{s.Path}, s.MorePaths...)
	if len(paths) > 1 && (s.Reader != nil || slices.Contains(paths, "-")) {
		return nil, fault.Invalid("standard input cannot be one of several files: save it first, or pipe them all in")
	}
	if s.Reader != nil || s.Path == "-" || s.Path == "" {
		return paths[:1], nil
	}
	var files []string
	seen := map[string]bool{}
	for _, path := range paths {
		found, err := expand(path)
		if err != nil {
			return nil, err
		}
		for _, file := range found {
			resolved, _ := filepath.Abs(file)
			if target, err := filepath.EvalSymlinks(resolved); err == nil {
				resolved = target
			}
			if seen[resolved] {
				return nil, fault.Invalid("%s is named twice, and its rows would count twice: give --file each file once", file)
			}
			seen[resolved], files = true, append(files, file)
		}
	}
	return files, nil
}

// expand turns a folder or a pattern into files. A file whose own name has a * or a [ is taken as it is.
func expand(path string) (files []string, err error) {
	info, err := os.Stat(path)
	switch {
	case err == nil && info.IsDir():
		if files, err = partsIn(path, 0); err == nil && len(files) == 0 {
			err = fault.Invalid("the folder %s has no file with rows: check the path", path)
		}
		return files, err
	case err == nil || !strings.ContainsAny(path, "*?["):
		return []string{path}, nil // opening it reports any error
	}
	matches, _ := filepath.Glob(path) // a malformed pattern matches nothing
	// A pattern finds names that start with a dot or an underscore only where it starts so itself.
	matches = slices.DeleteFunc(matches, func(match string) bool { return isSideFile(filepath.Base(match)) && !isSideFile(filepath.Base(path)) })
	for _, match := range matches {
		found, err := partsAt(match, 0)
		if err != nil {
			return nil, err
		}
		files = append(files, found...)
	}
	if len(files) == 0 {
		return nil, fault.Invalid("there is no such file, and none with rows matches %s as a pattern: check the path", path)
	}
	return files, nil
}

// isSideFile knows the likes of _SUCCESS, .part-0.crc and the lock of an open workbook.
func isSideFile(name string) bool {
	return strings.HasPrefix(name, ".") || strings.HasPrefix(name, "_") && !strings.Contains(name, "=") || strings.HasPrefix(name, "~$")
}

// unsafeFolders show that the files around them are not the table's rows, each with the advice for it.
var unsafeFolders = map[string]string{
	"_delta_log": "a Delta table, whose files include deleted rows: export it as plain Parquet",
	".hoodie":    "a Hudi table, whose files include deleted rows: export it as plain Parquet",
	"_temporary": "still being written, or left by a job that failed (it has a folder _temporary): wait for the job, or run it again",
}

// maxDepth ends a circle of links.
const maxDepth = 32

// partsIn lists the files in and below a folder, in the order of their names.
func partsIn(folder string, depth int) (files []string, err error) {
	entries, err := os.ReadDir(folder)
	if err != nil {
		return nil, fault.Invalid("the folder cannot be listed (%v): check its owner and mode", err)
	}
	if depth == maxDepth {
		return nil, fault.Invalid("%s lies more than %d folders deep: look for a link to a folder above it", folder, maxDepth)
	}
	for _, entry := range entries {
		if advice, ok := unsafeFolders[entry.Name()]; ok {
			return nil, fault.Invalid("the folder %s is %s", folder, advice)
		}
		if isSideFile(entry.Name()) {
			continue
		}
		found, err := partsAt(filepath.Join(folder, entry.Name()), depth+1)
		if err != nil {
			return nil, err
		}
		files = append(files, found...)
	}
	return files, nil
}

// partsAt passes over a file of no bytes, which Spark writes for a task without rows.
func partsAt(path string, depth int) ([]string, error) {
	switch info, err := os.Stat(path); {
	case err == nil && info.IsDir():
		return partsIn(path, depth)
	case err == nil && info.Size() == 0:
		return nil, nil
	}
	return []string{path}, nil
}

// addFolderColumns gives a table the columns that Hive and Spark keep in the names of
// its folders, as in region=north/part-0.parquet, where the file lacks them and they are wanted.
func (t *table) addFolderColumns(path string, isWanted func(name string) bool) {
	extended := withConstants{rows: t.rows, width: len(t.columns)}
	for _, folder := range slices.Backward(strings.Split(filepath.ToSlash(filepath.Dir(path)), "/")) {
		name, value, ok := strings.Cut(folder, "=")
		if name = unescapeFolder(name); !ok || name == "" || t.find(name) >= 0 || !isWanted(name) {
			continue
		}
		cell := raw.Cell{Kind: raw.Text, Text: []byte(unescapeFolder(value))}
		if value == "" || value == "__HIVE_DEFAULT_PARTITION__" {
			cell.Kind = raw.Null
		}
		t.columns, extended.constants = append(t.columns, raw.Column{Name: name}), append(extended.constants, cell)
		t.rows = extended
	}
}

func unescapeFolder(text string) string {
	if unescaped, err := url.PathUnescape(text); err == nil {
		return unescaped
	}
	return text
}

// withConstants puts the same cells after the file's own columns in every row.
type withConstants struct {
	rows
	width     int
	constants []raw.Cell
}

func (w withConstants) each(want wanted, cells []raw.Cell, visit func(row int) error) error {
	copy(cells[w.width:], w.constants)
	for _, positions := range []*[]int{&want.used, &want.keys, &want.actions} {
		*positions = slices.DeleteFunc(slices.Clone(*positions), func(at int) bool { return at >= w.width })
	}
	return w.rows.each(want, cells, visit)
}
