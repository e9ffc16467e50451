#!/usr/bin/env bash
# Puts the table on its input in the manual, between <!-- NAME --> and <!-- /NAME -->: write-table.sh NAME
set -euo pipefail
cd "$(dirname "$0")/.."

table=$(cat)
[[ $table == \|* ]] || { echo "error: there is no table to write" >&2; exit 1; }
page=$(grep -rlx --include='*.md' "<!-- $1 -->" docs) || { echo "error: the manual has no place for $1" >&2; exit 1; }
text=$(<"$page")
printf '%s<!-- %s -->\n\n%s\n\n<!-- /%s -->%s\n' "${text%%"<!-- $1 -->"*}" "$1" "$table" "$1" "${text#*"<!-- /$1 -->"}" >"$page"
echo "$table"
