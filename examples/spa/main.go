// Command spa serves the single-page front end in public/. Any static host will
// do in its place, if it answers the front end's paths with index.html.
package main

import (
	"embed"
	"flag"
	"fmt"
	"log"
	"net"
	"net/http"
	"time"
)

//go:embed public
var files embed.FS

func main() {
	listen := flag.String("listen", "127.0.0.1:5173", "the address to listen on")
	relatchURL := flag.String("relatch", "http://localhost:8080", "Relatch's public URL")
	flag.Parse()

	mux := http.NewServeMux()
	routes := map[string]string{"GET /": "index.html", "GET /app.js": "app.js", "GET /style.css": "style.css"}
	for pattern, file := range routes {
		mux.HandleFunc(pattern, func(w http.ResponseWriter, r *http.Request) {
			http.ServeFileFS(w, r, files, "public/"+file)
		})
	}
	mux.HandleFunc("GET /config.js", func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", "text/javascript")
		fmt.Fprintf(w, "export const relatchURL = %q;\n", *relatchURL)
	})

	listener, err := net.Listen("tcp", *listen)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("The front end is at http://localhost:%d/\n", listener.Addr().(*net.TCPAddr).Port)
	log.Fatal((&http.Server{Handler: mux, ReadHeaderTimeout: 10 * time.Second}).Serve(listener))
}
