package apptest

import (
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"

	"github.com/getkin/kin-openapi/openapi3"
	"github.com/getkin/kin-openapi/openapi3filter"
	"github.com/getkin/kin-openapi/routers"
	"github.com/getkin/kin-openapi/routers/gorillamux"
)

// The OpenAPI file is the same for every App, so it is read once.
var (
	readContract sync.Once
	contract     routers.Router
	contractErr  error
)

func (a *App) loadContract() (routers.Router, error) {
	served := httptest.NewRecorder()
	request := httptest.NewRequest(http.MethodGet, a.Sites.BaseURL.Link("/api/openapi.json"), nil)
	a.Router.ServeHTTP(served, request)
	description, err := openapi3.NewLoader().LoadFromData(served.Body.Bytes())
	if err != nil {
		return nil, err
	}
	return gorillamux.NewRouter(description)
}

// checkContract returns an error if an answer of the API differs from what the OpenAPI file describes.
func (a *App) checkContract(request *http.Request, response Response) error {
	readContract.Do(func() { contract, contractErr = a.loadContract() })
	if contractErr != nil {
		return contractErr
	}
	_, rest, isAPI := strings.Cut(request.URL.Path, "/api/")
	if !isAPI {
		return nil
	}
	plain := request.Clone(request.Context())
	plain.URL.Path = "/api/" + rest
	plain.URL.RawPath = ""
	route, parameters, err := contract.FindRoute(plain)
	if err != nil {
		return nil // a test may ask for a route that is not there
	}
	asked := &openapi3filter.RequestValidationInput{Request: plain, PathParams: parameters, Route: route}
	return openapi3filter.ValidateResponse(request.Context(), &openapi3filter.ResponseValidationInput{
		RequestValidationInput: asked,
		Status:                 response.Status,
		Header:                 response.Header,
		Body:                   io.NopCloser(strings.NewReader(response.Body)),
		Options:                &openapi3filter.Options{IncludeResponseStatus: true},
	})
}
