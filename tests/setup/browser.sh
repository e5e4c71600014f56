# shellcheck shell=bash
need_debian chromium
need_node
need_python django django==5.2.20
