# One replica, with a key and nonces in its memory.
settings:
  upstream: { url: "https://login.example.com" }
  presets: [keycloak]
