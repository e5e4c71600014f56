# shellcheck shell=bash
# What the programs in examples/clients run on.
command -v node >/dev/null || need_debian nodejs
command -v javac >/dev/null || need_debian default-jdk-headless
need_python clients cryptography==51.0.0
