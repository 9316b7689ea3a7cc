package promised

import (
	"fmt"
	"go/importer"
	"go/token"
	"go/types"
	"io"
	"os"
	"os/exec"
	"strings"
	"testing"
)

const module = "github.com/graphlearn/graphlearn/"

func TestPromisedAPI(t *testing.T) {
	out, err := exec.CommandContext(t.Context(), "go", "list", "-export", "-deps", "-f", "{{.ImportPath}} {{.Export}}", module+"...").Output()
	if err != nil {
		t.Fatal(err)
	}
	compiled := map[string]string{}
	for line := range strings.Lines(string(out)) {
		path, file, _ := strings.Cut(strings.TrimRight(line, "\r\n"), " ")
		compiled[path] = file
	}
	loader := importer.ForCompiler(token.NewFileSet(), "gc", func(path string) (io.ReadCloser, error) { return os.Open(compiled[path]) })
	var offered []string
	for path, file := range compiled {
		if !strings.HasPrefix(path, module) || strings.Contains(path, "/internal/") || file == "" {
			continue
		}
		pkg, err := loader.Import(path)
		if err != nil {
			t.Fatal(err)
		}
		if pkg.Name() != "main" {
			offered = append(offered, describe(t, pkg)...)
		}
	}
	Check(t, "api.txt", offered)
}

// describe gives a line for each exported name, field and method. It also fails
// where one of them would tie callers to a library, or to a package of ours that they cannot import.
func describe(t *testing.T, pkg *types.Package) (lines []string) {
	qualify := func(other *types.Package) string {
		path := other.Path()
		if strings.Contains(path, "/internal/") || (strings.Contains(path, ".") && !strings.HasPrefix(path, module)) {
			t.Errorf("%s exports a type of %s", pkg.Path(), path)
		}
		if other == pkg {
			return ""
		}
		return other.Name()
	}
	add := func(format string, args ...any) {
		lines = append(lines, strings.TrimSpace(strings.TrimPrefix(pkg.Path(), module)+": "+fmt.Sprintf(format, args...)))
	}
	for _, name := range pkg.Scope().Names() {
		if !token.IsExported(name) {
			continue
		}
		switch object := pkg.Scope().Lookup(name).(type) {
		case *types.Const:
			value := object.Val().String()
			if name == "FormatVersion" {
				value = "..." // meant to rise
			}
			add("const %s %s = %s", name, spell(object.Type(), qualify), value)
		case *types.TypeName:
			if fields, ok := object.Type().Underlying().(*types.Struct); ok {
				describeStruct(add, name, fields, qualify)
			} else {
				// An interface is one line, since a new method would break its implementations.
				add("type %s %s", name, spell(object.Type().Underlying(), qualify))
			}
			for receiver, of := range map[string]types.Type{name: object.Type(), "*" + name: types.NewPointer(object.Type())} {
				for method := range types.NewMethodSet(of).Methods() {
					if method.Obj().Exported() {
						add("method (%s) %s %s", receiver, method.Obj().Name(), spell(method.Type(), qualify))
					}
				}
			}
		default:
			add("%s %s", name, spell(object.Type(), qualify))
		}
	}
	return lines
}

func describeStruct(add func(format string, args ...any), name string, fields *types.Struct, qualify types.Qualifier) {
	add("type %s struct", name)
	// A new slice or map in it would stop callers' == and map keys from compiling.
	if types.Comparable(fields) {
		add("type %s comparable", name)
	}
	for i := range fields.NumFields() {
		if field := fields.Field(i); field.Exported() {
			add("field %s.%s %s %s", name, field.Name(), spell(field.Type(), qualify), fields.Tag(i))
		}
	}
}

// spell leaves out the names of a function's parameters, which are free to change.
func spell(of types.Type, qualify types.Qualifier) string {
	if function, ok := of.(*types.Signature); ok {
		unnamed := func(tuple *types.Tuple) *types.Tuple {
			var list []*types.Var
			for v := range tuple.Variables() {
				list = append(list, types.NewParam(token.NoPos, nil, "", v.Type()))
			}
			return types.NewTuple(list...)
		}
		of = types.NewSignatureType(nil, nil, nil, unnamed(function.Params()), unnamed(function.Results()), function.Variadic())
	}
	return types.TypeString(of, qualify)
}
