module github.com/placegem/placegem/equipment/interop

go 1.26.0

replace github.com/placegem/placegem => ../..

require (
	github.com/arloliu/go-secs/v2 v2.8.0
	github.com/go-rod/rod v0.116.2
	github.com/placegem/placegem v0.0.0
	github.com/stretchr/testify v1.12.1
	go.etcd.io/bbolt v1.5.1
)

require (
	github.com/fsnotify/fsnotify v1.10.1 // indirect
	github.com/phsym/console-slog v0.3.1 // indirect
	github.com/puzpuzpuz/xsync/v3 v3.5.1 // indirect
	github.com/ysmood/fetchup v0.2.3 // indirect
	github.com/ysmood/goob v0.4.0 // indirect
	github.com/ysmood/got v0.40.0 // indirect
	github.com/ysmood/gson v0.7.3 // indirect
	github.com/ysmood/leakless v0.9.0 // indirect
	go.yaml.in/yaml/v3 v3.0.5 // indirect
	golang.org/x/sync v0.25.0 // indirect
	golang.org/x/sys v0.50.0 // indirect
)
