#!/usr/bin/env bash
# Creates an RSA key in KMS and points alias/NAME at it. Run it again to rotate.
#
# policy.json grants access by the tag sealgate=NAME. A grant by alias would end for the old key at the moment
# of a rotation, while logins that were sealed for it are still under way.
set -euo pipefail

name=${1:?usage: new-key.sh NAME, such as login}
# IAM may take five minutes to see a new key's tag. Until then replicas could not use the key.
settle=${SETTLE_SECONDS:-300}

old=$(aws kms list-aliases --query "Aliases[?AliasName=='alias/$name'].TargetKeyId" --output text | tr -d '[:space:]')
new=$(aws kms create-key --key-spec RSA_2048 --key-usage ENCRYPT_DECRYPT \
  --description "sealgate: opens password envelopes" --tags "TagKey=sealgate,TagValue=$name" \
  --query KeyMetadata.KeyId --output text)

if [ -z "$old" ]; then
  aws kms create-alias --alias-name "alias/$name" --target-key-id "$new"
  echo "alias/$name names the new key $new."
else
  echo "Created $new. Waiting $settle seconds for its tag to take effect."
  sleep "$settle"
  aws kms update-alias --alias-name "alias/$name" --target-key-id "$new"
  echo "alias/$name names $new. Once key.refresh and nonces.ttl have both passed, retire the old key:"
  echo "  aws kms schedule-key-deletion --key-id $old --pending-window-in-days 7"
fi
