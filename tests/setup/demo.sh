# shellcheck shell=bash
need_debian curl
