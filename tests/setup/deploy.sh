# shellcheck shell=bash
# Helm 4, as a library that needs no cluster.
need_python helm helm-python-sdk==0.2.2
