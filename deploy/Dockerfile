# From the project's root: docker build --file deploy/Dockerfile --tag sealgate:0.1.0 .
FROM rust:1.95-bookworm AS build
WORKDIR /src
COPY . .
RUN --mount=type=cache,target=/usr/local/cargo/registry \
    --mount=type=cache,target=/src/target \
    cargo build --release --locked && cp target/release/sealgate /sealgate

# glibc, which PKCS#11 modules need too, and the roots that KMS's certificate needs.
FROM debian:bookworm-slim
COPY --from=build /etc/ssl/certs/ca-certificates.crt /etc/ssl/certs/
COPY --from=build /sealgate /usr/local/bin/sealgate
COPY LICENSE /usr/share/doc/sealgate/LICENSE
# Large uploads wait here. As a volume it stays writable under --read-only.
VOLUME /tmp
# A number, so that Kubernetes can verify runAsNonRoot.
USER 65532:65532
EXPOSE 4280 4281
ENTRYPOINT ["/usr/local/bin/sealgate"]
CMD ["serve", "--config", "/etc/sealgate/sealgate.toml"]
