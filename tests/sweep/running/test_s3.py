"""A store on S3, served by moto on loopback."""

import os
import socket

import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from faulty_s3 import KEY, REGION, SECRET, uri
from sweeps import GATED, assert_same_curves

from sweep import load_curves


@pytest.fixture
def port(s3_server):
    return s3_server.port


@pytest.fixture
def client(s3_server):
    return s3_server.client


def keys(client, prefix):
    listed = client.list_objects_v2(Bucket="bucket", Prefix=prefix).get("Contents", [])
    return [each["Key"] for each in listed if not each["Key"].endswith("/")]


def read(client, key):
    return client.get_object(Bucket="bucket", Key=key)["Body"].read()


@pytest.mark.slow
def test_a_sweep_survives_a_kill_and_a_damaged_shard(
    port, client, run, command, gate, undisturbed, tmp_path
):
    folder = "étude 1"
    out = uri(port, f"bucket/{folder}")
    gate.set("hold")
    sweep = run(out=out)
    sweep.wait_for(lambda: keys(client, f"{folder}/shards/"), "some work was stored")
    assert "running (process" in command("status", out, status=1)
    assert "Another sweep" in command(*GATED, f"out={out}", status=1)
    sweep.kill()
    shard = keys(client, f"{folder}/shards/")[0]
    client.put_object(Bucket="bucket", Key=shard, Body=read(client, shard)[:-1])

    gate.clear()
    output = run(out=out).finish()
    assert f"s3://bucket/{shard} is damaged" in output
    assert SECRET not in output
    for key in keys(client, folder):
        (tmp_path / key).parent.mkdir(exist_ok=True)
        (tmp_path / key).write_bytes(data := read(client, key))
        assert SECRET.encode() not in data
    assert_same_curves(tmp_path / folder, undisturbed.curves)
    assert len(keys(client, f"{folder}/damaged/")) == 1

    assert "100.0% stored" in command(*GATED, f"out={out}")
    assert ": complete" in command("status", out)
    command("report", out)
    rebuilt = pq.read_table(pa.BufferReader(read(client, f"{folder}/curves.parquet")))
    assert rebuilt.equals(undisturbed.curves)


def test_settings_may_come_from_the_environment(port, client, store, start):
    for path in store.rglob("*.parquet"):
        client.upload_file(str(path), "bucket", f"copied/{path.relative_to(store)}")
    variables = {
        "AWS_ACCESS_KEY_ID": KEY,
        "AWS_SECRET_ACCESS_KEY": SECRET,
        "AWS_REGION": REGION,
        "AWS_ENDPOINT_URL": f"http://127.0.0.1:{port}",
    }
    sweep = start(*GATED, "out=s3://bucket/copied", variables=variables)
    assert "100.0% stored" in sweep.finish()


def test_load_curves_needs_rights_only_below_the_folder(
    s3_server, client, undisturbed, monkeypatch
):
    for path in undisturbed.out.rglob("*.parquet"):
        client.upload_file(str(path), "bucket", f"mine/{path.relative_to(undisturbed.out)}")
    s3_server.prefix = "mine"
    monkeypatch.delenv("AWS_EC2_METADATA_DISABLED", raising=False)
    assert load_curves(uri(s3_server.port, "bucket/mine")).equals(undisturbed.curves)
    assert "AWS_EC2_METADATA_DISABLED" not in os.environ


def test_a_missing_bucket_is_bad_input(port, command):
    out = uri(port, "absent/study")
    assert "There is no bucket 'absent'" in command("+grid=smoke", f"out={out}", status=2)
    assert "holds no sweep" in command("status", out, status=2)


@pytest.mark.parametrize("rest", ["@", "@bücket/x", "@bucket/x?region=r&unknown=1", ""])
def test_a_malformed_uri_is_bad_input_and_shows_no_secret(rest, command):
    output = command("+grid=smoke", f"out=s3://{KEY}:{SECRET}{rest}", status=2)
    assert "screen" not in output


def test_an_endpoint_that_does_not_answer_is_bad_input(command):
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        out = uri(silent.getsockname()[1], "bucket/study")
        output = command("+grid=smoke", f"out={out}", status=2)
    assert "Check the endpoint, region and credentials" in output
    assert SECRET not in output
