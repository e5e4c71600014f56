# shellcheck shell=bash
# The real applications of tests/apps. None of the installed packages brings a server that starts by itself.
need_debian php-cli php-gd php-mysql php-xml mariadb-client-core mariadb-server-core tomcat10-common tomcat10-examples
need_python apps-django django==5.2.20 django-allauth==65.23.2
command -v npm >/dev/null || need_debian nodejs npm

# unpack_debian PACKAGE...: unpacks them into $TEST_TOOLS/apps-debian. Installing would start Apache and Tomcat.
unpack_debian() (
  home=$TEST_TOOLS/apps-debian
  [ "$(cat "$home/packages" 2>/dev/null)" != "$*" ] || exit 0
  rm -rf "$home"
  mkdir -p "$home"
  cd "$home" || exit
  if ! apt-get download -q "$@"; then
    # The machine has no lists of packages, or old ones.
    if [ "$(id -u)" = 0 ]; then apt-get update -q; else sudo apt-get update -q; fi
    apt-get download -q "$@"
  fi
  for archive in *.deb; do
    dpkg -x "$archive" .
  done
  # This link leads to /etc/wordpress, which does not exist. Only Apache would read it.
  rm -f usr/share/wordpress/.htaccess
  echo "$*" >packages
)
# WordPress links to the files of the three libraries.
unpack_debian tomcat10 wordpress wordpress-theme-twentytwentythree libjs-cropper libjs-underscore php-getid3

# Installs the packages of tests/apps into $TEST_TOOLS/apps-node, and builds the Next.js application there.
build_node_applications() {
  local home=$TEST_TOOLS/apps-node
  mkdir -p "$home"
  if ! cmp -s tests/apps/package-lock.json "$home/installed"; then
    rm -rf "$home/installed" "$home/next-sources"
    cp tests/apps/package.json tests/apps/package-lock.json "$home"
    npm ci --prefix "$home" --ignore-scripts --no-audit --no-fund
    cp tests/apps/package-lock.json "$home/installed"
  fi
  if ! diff -r tests/apps/next "$home/next-sources" >/dev/null 2>&1; then
    rm -rf "$home/next" "$home/next-sources"
    cp -R tests/apps/next "$home/next"
    (cd "$home/next" && NEXT_TELEMETRY_DISABLED=1 ../node_modules/.bin/next build)
    cp -R tests/apps/next "$home/next-sources"
  fi
}
build_node_applications
