package console

import (
	"crypto/sha256"
	"embed"
	"encoding/hex"
	"io/fs"
	"net/http"
	"path"
	"sync"
)

//go:embed assets
var embedded embed.FS

type pageFiles struct {
	byRoute map[string]asset
	// version tells a page that has outlived an upgrade to load itself again.
	version string
}

type asset struct{ file, contentType string }

var assets = sync.OnceValue(func() pageFiles {
	// The system's table of types is not asked: on Windows it often has a wrong one for scripts.
	types := map[string]string{
		".html": "text/html; charset=utf-8", ".css": "text/css; charset=utf-8",
		".js": "text/javascript; charset=utf-8", ".svg": "image/svg+xml",
	}
	files, hash := pageFiles{byRoute: map[string]asset{}}, sha256.New()
	names, _ := fs.Glob(embedded, "assets/*") // the pattern is well-formed
	for _, name := range names {
		content, _ := embedded.ReadFile(name) // it was just listed
		hash.Write(content)
		route := name
		if name == "assets/index.html" {
			route = ""
		}
		files.byRoute[route] = asset{name, types[path.Ext(name)]}
	}
	files.version = hex.EncodeToString(hash.Sum(nil)[:8])
	return files
})

func serveAsset(w http.ResponseWriter, r *http.Request, route string) error {
	a, ok := assets().byRoute[route]
	if !ok {
		return refuse(http.StatusNotFound, "the console has no such page")
	}
	if err := requireMethod(w, r, http.MethodGet); err != nil {
		return err
	}
	if route == "" && addSlash(w, r) {
		return nil
	}
	content, err := embedded.ReadFile(a.file)
	if err != nil {
		return err
	}
	send(w, a.contentType, http.StatusOK, content)
	return nil
}
