package: adminapi
output: routes.gen.go
generate:
  models: true
  std-http-server: true
output-options:
  include-tags: [admin]
  prefer-skip-optional-pointer: true
  prefer-skip-optional-pointer-with-omitzero: true
  name-normalizer: ToCamelCaseWithInitialisms
