curl --fail-with-body "$BASE_URL/api/tokens" \
  -H "Authorization: Bearer $ACCESS_TOKEN" -H 'Content-Type: application/json' \
  -d '{ "recipients": [{ "email": "ada@example.com" }] }'
