use std::{fmt, str::FromStr};

use aws_lc_rs::rsa::{OAEP_SHA1_MGF1SHA1, OAEP_SHA256_MGF1SHA256, OaepAlgorithm};

/// How an envelope's AES key is wrapped: RSA-OAEP with an empty label, and one hash for both OAEP and MGF1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Algorithm {
    OaepSha256,
    OaepSha1,
}

impl Algorithm {
    /// The name on the wire, which is also the name in AWS KMS.
    pub const fn name(self) -> &'static str {
        match self {
            Self::OaepSha256 => "RSAES_OAEP_SHA_256",
            Self::OaepSha1 => "RSAES_OAEP_SHA_1",
        }
    }

    pub fn oaep(self) -> &'static OaepAlgorithm {
        match self {
            Self::OaepSha256 => &OAEP_SHA256_MGF1SHA256,
            Self::OaepSha1 => &OAEP_SHA1_MGF1SHA1,
        }
    }
}

impl FromStr for Algorithm {
    type Err = &'static str;

    fn from_str(name: &str) -> Result<Self, Self::Err> {
        [Self::OaepSha256, Self::OaepSha1]
            .into_iter()
            .find(|algorithm| algorithm.name() == name)
            .ok_or("use \"RSAES_OAEP_SHA_256\" or \"RSAES_OAEP_SHA_1\"")
    }
}

impl fmt::Display for Algorithm {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}
