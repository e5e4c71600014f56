# shellcheck shell=bash
need_python ministack ministack==1.5.33 cryptography
