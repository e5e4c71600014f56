# shellcheck shell=bash
need_debian chromium chromium-driver firefox-esr webkit2gtk-driver xvfb xauth dbus-x11
need_node
