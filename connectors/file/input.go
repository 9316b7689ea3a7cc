package file

import (
	"bufio"
	"bytes"
	"compress/bzip2"
	"compress/gzip"
	"context"
	"errors"
	"io"
	"io/fs"
	"os"
	"strings"
	"syscall"

	"github.com/klauspost/compress/zstd"

	"github.com/graphlearn/graphlearn/internal/failure/crash"
	"github.com/graphlearn/graphlearn/internal/failure/fault"
)

// The limits of a file's size.
const (
	maxUnpackedBytes = 32 << 30 // of a compressed file
	maxHeldBytes     = 2 << 30  // of Parquet or xlsx from a pipe or compressed, which must be held in memory
)

type format int

const (
	textFormat format = iota
	parquetFormat
	xlsxFormat
)

// input is a file's unpacked content.
type input struct {
	*bufio.Reader
	format format
	plain  *os.File // set where the content is that of a regular file
	close  func()
}

func openInput(ctx context.Context, path string, reader io.Reader) (*input, error) {
	in := &input{close: func() {}}
	switch {
	case reader != nil:
	case path == "":
		return nil, fault.Invalid("no file is named: give --file")
	case path == "-":
		reader = os.Stdin
	default:
		f, err := openFile(path)
		if err != nil {
			return nil, err
		}
		if info, err := f.Stat(); err == nil && info.Mode().IsRegular() {
			in.plain = f
		}
		reader, in.close = f, func() { _ = f.Close() }
	}
	in.Reader = bufio.NewReaderSize(&interruptible{ctx: ctx, source: reader, blocks: in.plain == nil}, 64<<10)
	if err := in.identify(ctx); err != nil {
		in.close()
		return nil, err
	}
	return in, nil
}

func openFile(path string) (*os.File, error) {
	f, err := os.Open(path)
	switch {
	case errors.Is(err, fs.ErrNotExist), errors.Is(err, syscall.ENOTDIR):
		return nil, fault.Invalid("there is no such file: check the path")
	case errors.Is(err, fs.ErrPermission):
		return nil, fault.Invalid("permission to read it is denied: check its owner and mode")
	case err != nil:
		return nil, err
	}
	if info, err := f.Stat(); err == nil && info.IsDir() {
		_ = f.Close()
		return nil, fault.Invalid("it is a folder, where a file should be: check the path")
	}
	return f, nil
}

// otherFormats begin files that we do not read, but can say what to do with.
var otherFormats = []struct{ magic, advice string }{
	{"\xd0\xcf\x11\xe0", "an old .xls workbook, or one with a password: save it as .xlsx without one, or as CSV"},
	{"\x28\xb5\x2f\xfd", "compressed twice: unpack it once"},
	{"\x04\x22\x4d\x18", "compressed with lz4: pipe lz4 -dc into --file -"},
	{"Obj\x01", "an Avro file: save it as Parquet"},
	{"<stata_dta>", "a Stata file: export the table as CSV"},
	{"$FL2", "an SPSS file: export the table as CSV"},
	{"\xfd7zXZ", "compressed with xz: pipe xz -dc into --file -"},
	{"\x1f\x8b", "compressed twice: unpack it once"},
	{"ARROW1", "an Arrow or Feather file: save it as Parquet"},
	{"SQLite format", "an SQLite database: export the table as CSV"},
	{"%PDF", "a PDF: export the table as CSV"},
}

func (in *input) identify(ctx context.Context) error {
	head, err := in.Peek(16)
	if unpacked, name, openErr := in.unpack(head); openErr != nil {
		return damagedPacking(name, openErr)
	} else if unpacked != nil {
		in.Reader = bufio.NewReaderSize(&interruptible{ctx: ctx, source: &unpacker{source: unpacked, name: name, limit: maxUnpackedBytes}}, 64<<10)
		in.plain = nil
		head, err = in.Peek(16)
	}
	if err != nil && !errors.Is(err, io.EOF) {
		return err
	}
	for _, other := range otherFormats {
		if bytes.HasPrefix(head, []byte(other.magic)) {
			return fault.Invalid("it is %s", other.advice)
		}
	}
	switch {
	case bytes.HasPrefix(head, []byte("PAR1")) && len(head) > 4 && head[4] < ' ' && head[4] != '\t':
		in.format = parquetFormat
	case bytes.HasPrefix(head, []byte("PK\x03\x04")):
		in.format = xlsxFormat
	}
	return nil
}

// unpack returns nil for content that is not compressed.
func (in *input) unpack(head []byte) (unpacked io.Reader, name string, err error) {
	switch magic := string(head); {
	case strings.HasPrefix(magic, "\x1f\x8b"):
		unpacked, err = gzip.NewReader(in.Reader)
		return unpacked, "gzip", err
	case strings.HasPrefix(magic, "\x28\xb5\x2f\xfd"), strings.HasPrefix(magic, "\x50\x2a\x4d\x18"): // pzstd opens with a frame to skip
		// With one decoder it starts no goroutine, and so needs no closing.
		unpacked, err = zstd.NewReader(in.Reader, zstd.WithDecoderConcurrency(1))
		return unpacked, "zstd", err
	case strings.HasPrefix(magic, "BZh") && strings.HasPrefix(magic[min(4, len(magic)):], "1AY&SY"):
		return bzip2.NewReader(in.Reader), "bzip2", nil
	}
	return nil, "", nil
}

// whole gives access to any part of the content, as Parquet and xlsx need.
func (in *input) whole() (*io.SectionReader, error) {
	if in.plain != nil {
		info, err := in.plain.Stat()
		if err != nil {
			return nil, err
		}
		return io.NewSectionReader(in.plain, 0, info.Size()), nil
	}
	content, err := io.ReadAll(io.LimitReader(in, maxHeldBytes+1))
	if int64(len(content)) > maxHeldBytes {
		return nil, fault.Invalid("Parquet or xlsx that is piped or compressed may be at most %d GB: save it as a plain file first", maxHeldBytes>>30)
	}
	return io.NewSectionReader(bytes.NewReader(content), 0, int64(len(content))), err
}

type unpacker struct {
	source       io.Reader
	name         string
	count, limit int64
}

func (u *unpacker) Read(p []byte) (int, error) {
	n, err := u.source.Read(p)
	if u.count += int64(n); u.count > u.limit {
		return 0, fault.Invalid("it unpacks to more than the limit of %d GB: split it, or leave out columns", u.limit>>30)
	}
	if err != nil && !errors.Is(err, io.EOF) {
		err = damagedPacking(u.name, err)
	}
	return n, err
}

func damagedPacking(name string, err error) error {
	return fault.Invalid("the %s data is damaged or cut short (%v): fetch the file again", name, err)
}

// interruptible ends with its context, even while a pipe is silent.
type interruptible struct {
	ctx    context.Context
	source io.Reader
	blocks bool
	buf    []byte // an abandoned read may still write here, so it is not the caller's
	err    error  // repeated, so that a look ahead cannot lose it
}

func (r *interruptible) Read(p []byte) (n int, _ error) {
	if r.err == nil {
		n, r.err = r.read(p)
	}
	return n, r.err
}

func (r *interruptible) read(p []byte) (int, error) {
	if err := r.ctx.Err(); err != nil {
		return 0, err
	}
	if !r.blocks {
		return r.source.Read(p)
	}
	if len(r.buf) < len(p) {
		r.buf = make([]byte, len(p))
	}
	var n int
	done := make(chan error, 1)
	go func() {
		done <- crash.Guard(func() (err error) {
			n, err = r.source.Read(r.buf[:len(p)])
			return err
		})
	}()
	select {
	case err := <-done:
		return copy(p, r.buf[:n]), err
	case <-r.ctx.Done():
		return 0, r.ctx.Err()
	}
}
