# From the top of the checkout: docker build -f deploy/Dockerfile -t relatch .
FROM golang:1.26 AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
ARG VERSION=dev
RUN CGO_ENABLED=0 go build -trimpath -ldflags "-s -w -X main.version=$VERSION" -o /out/usr/bin/relatch ./cmd/relatch \
 && install -D -m 644 LICENSE /out/usr/share/doc/relatch/LICENSE \
 && deploy/notices.sh >/out/usr/share/doc/relatch/THIRD-PARTY-NOTICES \
 && install -D -m 644 /etc/ssl/certs/ca-certificates.crt /out/etc/ssl/certs/ca-certificates.crt \
 && install -d -m 1777 /out/tmp \
 && install -d -m 700 -o 65532 -g 65532 /out/data

FROM scratch
COPY --from=build /out/ /
USER 65532:65532
ENV RELATCH_LISTEN=0.0.0.0:8080 RELATCH_DATA_DIR=/data
VOLUME /data
EXPOSE 8080
ENTRYPOINT ["/usr/bin/relatch"]
CMD ["serve"]
