package wire

import (
	"bytes"
	"crypto/rand"
	"errors"
	"io"
	"os"
	"path/filepath"
)

// ReadFile reads a file for Open. If the file does not start with the format's magic, it returns only that start,
// so that a wrong path to a huge file costs nothing.
func ReadFile(f Format, path string) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	var data bytes.Buffer
	if _, err := data.ReadFrom(io.LimitReader(file, headerSize)); err != nil || !bytes.HasPrefix(data.Bytes(), []byte(f.Magic)) {
		return data.Bytes(), err
	}
	_, err = data.ReadFrom(file)
	return data.Bytes(), err
}

// WriteFile replaces a file atomically, keeps its permissions, and follows a symbolic link to it.
func WriteFile(path string, data []byte) error {
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	old, statErr := os.Stat(path)
	if statErr == nil && !old.Mode().IsRegular() {
		return errors.New("not a regular file")
	}
	temporary := filepath.Join(filepath.Dir(path), ".rlematch-"+rand.Text())
	file, err := os.OpenFile(temporary, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	if statErr == nil {
		err = file.Chmod(old.Mode().Perm())
	}
	if err == nil {
		_, err = file.Write(data)
	}
	if err == nil {
		err = file.Sync()
	}
	closeErr := file.Close()
	if err == nil {
		err = closeErr
	}
	if err == nil {
		err = os.Rename(temporary, path)
	}
	if err != nil {
		_ = os.Remove(temporary) // the first error is the one to report
	}
	return err
}
