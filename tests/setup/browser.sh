# shellcheck shell=bash
need_debian chromium chromium-driver firefox-esr webkit2gtk-driver xvfb xauth dbus-x11
need_node
need_python django django==5.2.20
