echo '{ "recipients": [{ "email": "ada@example.com" }] }' > request.json
aws lambda invoke --function-name "$ISSUE_FUNCTION" --payload fileb://request.json reply.json
cat reply.json
