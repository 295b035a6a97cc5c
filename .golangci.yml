version: "2"
run:
  timeout: 10m
  allow-parallel-runners: true
linters:
  default: standard
  enable: [bodyclose, depguard, errorlint, gosec, misspell, nolintlint, rowserrcheck, unconvert]
  settings:
    nolintlint:
      require-explanation: true
      require-specific: true
    gosec:
      excludes:
        - G101 # guesses from names, and here most names have "password" in them
        - G104 # errcheck covers it
        - G117 # likewise guesses from names
        - G304 # files are named by the operator
    depguard:
      rules:
        randomness:
          files: ["**/internal/**", "!$test"]
          deny:
            - {pkg: math/rand, desc: use crypto/rand}
        rules:
          files: ["**/internal/recovery/*.go", "**/internal/recovery/signin/*.go", "**/internal/admin/*.go", "!$test"]
          deny:
            - {pkg: net/http, desc: rules know no HTTP}
            - {pkg: database/sql, desc: rules know no SQL}
            - {pkg: github.com/relatch/relatch/internal/web$, desc: imports point from web to rules}
            - {pkg: github.com/relatch/relatch/internal/web/, desc: imports point from web to rules}
        vocabulary:
          files: ["**/account/*.go", "**/internal/site/*.go", "**/internal/password/**", "**/internal/secret/*.go", "**/internal/apperr/*.go", "**/internal/locale/*.go", "!$test"]
          deny:
            - {pkg: database/sql, desc: vocabulary knows no SQL}
            - {pkg: github.com/relatch/relatch/internal/store, desc: vocabulary knows no storage}
            - {pkg: github.com/relatch/relatch/internal/recovery, desc: imports point from rules to vocabulary}
            - {pkg: github.com/relatch/relatch/internal/recovery/signin, desc: imports point from rules to vocabulary}
            - {pkg: github.com/relatch/relatch/internal/web$, desc: imports point from web to rules}
            - {pkg: github.com/relatch/relatch/internal/web/, desc: imports point from web to rules}
        web:
          files: ["**/internal/web/**", "!$test"]
          deny:
            - {pkg: database/sql, desc: handlers only translate HTTP to rules}
        senders:
          files: ["**/internal/mail/sender/**", "!$test"]
          deny:
            - {pkg: github.com/relatch/relatch/internal/directory, desc: adapters do not know each other}
            - {pkg: github.com/relatch/relatch/internal/store, desc: senders keep nothing}
        directories:
          files: ["**/internal/directory/**", "!$test"]
          deny:
            - {pkg: github.com/relatch/relatch/internal/mail/sender, desc: adapters do not know each other}
  exclusions:
    generated: strict
    presets: [std-error-handling]
    rules:
      # Tests start programs, call their own servers and build SQL from constants.
      - path: (_test\.go|^bench/|^e2e/|^internal/testkit/|test/[a-z_]+\.go)
        linters: [gosec]
      # GCM with a random nonce takes none, and the library redirects only to addresses from the settings.
      - {path: internal/secret/ring\.go, text: G407, linters: [gosec]}
      - {path: ^relatch\.go, text: G710, linters: [gosec]}
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
formatters:
  enable: [gofmt]
