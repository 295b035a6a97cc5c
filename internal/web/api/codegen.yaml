package: api
output: routes.gen.go
generate:
  models: true
  std-http-server: true
output-options:
  include-tags: [auth, reports]
  prefer-skip-optional-pointer: true
  name-normalizer: ToCamelCaseWithInitialisms
