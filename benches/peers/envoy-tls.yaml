transport_socket:
  name: envoy.transport_sockets.tls
  typed_config:
    "@type": type.googleapis.com/envoy.extensions.transport_sockets.tls.v3.DownstreamTlsContext
    common_tls_context:
      alpn_protocols: [h2]
      tls_certificates:
        - certificate_chain: { filename: "@identity@" }
          private_key: { filename: "@identity@" }
