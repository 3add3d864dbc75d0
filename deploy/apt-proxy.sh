# shellcheck shell=bash
# Sourced: exports this machine's apt proxies, where the environment names none, for debootstrap
# and for apt in a container.

if command -v apt-config >/dev/null; then
    apt_http='' apt_https=''
    eval "$(apt-config shell apt_http Acquire::http::Proxy apt_https Acquire::https::Proxy)"
    if [[ $apt_http == *://* ]]; then export http_proxy=${http_proxy:-$apt_http}; fi
    if [[ $apt_https == *://* ]]; then export https_proxy=${https_proxy:-$apt_https}; fi
fi
