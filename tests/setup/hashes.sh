# shellcheck shell=bash
need_debian openssl
need_python moto 'moto[server]==5.2.7'
# passlib does not work with bcrypt 5, which also refuses the long passwords that earlier releases cut.
need_python hashes 'Django>=5.2,<5.3' argon2-cffi bcrypt==4.0.1 passlib==1.7.4 cryptography
