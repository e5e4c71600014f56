#!/usr/bin/env bash
# Creates the symmetric KMS key for key.provider = "aws-kms-wrapped", and names it alias/NAME.
#
# wrap-policy.json grants access by the tag sealgate=NAME. Run this once: KMS renews the key's material every year,
# under the same id, and sealgate rotates the RSA keys that it wraps.
set -euo pipefail

name=${1:?usage: new-wrap-key.sh NAME, such as login-wrap}

old=$(aws kms list-aliases --query "Aliases[?AliasName=='alias/$name'].TargetKeyId" --output text | tr -d '[:space:]')
if [ -n "$old" ]; then
  echo "alias/$name exists already, and names $old. Nothing was changed." >&2
  exit 1
fi

new=$(aws kms create-key --key-spec SYMMETRIC_DEFAULT --key-usage ENCRYPT_DECRYPT \
  --description "sealgate: wraps the keys that open password envelopes" --tags "TagKey=sealgate,TagValue=$name" \
  --query KeyMetadata.KeyId --output text)
aws kms enable-key-rotation --key-id "$new"
aws kms create-alias --alias-name "alias/$name" --target-key-id "$new"
echo "alias/$name names the new key $new. IAM may take five minutes to see its tag."
