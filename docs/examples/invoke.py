import json, os
import boto3

people = [{"email": "ada@example.com"}, {"email": "bo@example.com"}]
reply = boto3.client("lambda").invoke(
    FunctionName=os.environ["ISSUE_FUNCTION"], Payload=json.dumps({"recipients": people})
)
body = json.load(reply["Payload"])
if "FunctionError" in reply:
    raise RuntimeError(body["errorMessage"])

for person, result in zip(people, body["results"], strict=True):
    if result["status"] == "issued":
        print("send", person["email"], result["url"])
