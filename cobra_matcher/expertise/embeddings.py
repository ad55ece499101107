"""Documents as sentence embeddings, from a model in ONNX form. It needs the extra `embeddings`.

Each vector is stored under a digest of the model and the text, so a late paper costs one text.
"""

import hashlib
import json
import os
import sqlite3
from collections.abc import Callable, Sequence
from contextlib import closing
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cobra_matcher.expertise.documents import Document
from cobra_matcher.model.errors import InputError
from cobra_matcher.model.messages import Message

Vectors = NDArray[np.float32]

_WEIGHTS = ("onnx/model.onnx", "model.onnx")
_TOKENIZER, _POOLING = "tokenizer.json", "1_Pooling/config.json"
_MOST_TOKENS = 256  # a title and most of an abstract, and what small encoders were trained on
_BATCH = 16
_EXAMPLE = "Xenova/all-MiniLM-L6-v2"


class Encoder:
    """A model from a folder, or else from Hugging Face."""

    def __init__(self, model: str | os.PathLike[str], progress: Callable[[str], None]) -> None:
        try:
            import huggingface_hub  # noqa: F401
            import onnxruntime
            import tokenizers
        except ImportError as error:
            raise InputError(
                Message(
                    "missing_extra",
                    f"A model needs the extra `embeddings`, and {error.name} is not installed. "
                    'Run pip install ".[embeddings]" in the checkout of cobra-matcher, or leave '
                    "out the model to use TF-IDF.",
                )
            ) from None
        self._model, self._progress = model, progress
        folder = Path(model) if Path(model).is_dir() else self._download()
        weights = next((folder / name for name in _WEIGHTS if (folder / name).is_file()), None)
        if weights is None or not (folder / _TOKENIZER).is_file():
            raise self._unusable(f"it needs {_TOKENIZER} and {' or '.join(_WEIGHTS)}")
        try:
            described = _unpadded(json.loads((folder / _TOKENIZER).read_bytes()))
            tokenizer: Any = tokenizers.Tokenizer.from_str(described)
            # From version 1.0, a tokenizer must be compiled before use.
            self._tokenizer = tokenizer.compile() if hasattr(tokenizer, "compile") else tokenizer
            options = onnxruntime.SessionOptions()
            # Idle threads that spin would starve the working ones on a busy machine.
            options.add_session_config_entry("session.intra_op.allow_spinning", "0")
            self._session = onnxruntime.InferenceSession(weights, options, ["CPUExecutionProvider"])
            pooling = (folder / _POOLING).read_text() if (folder / _POOLING).is_file() else "{}"
            self._by_first_token = bool(json.loads(pooling).get("pooling_mode_cls_token"))
        except Exception as error:  # both libraries raise bare exceptions
            raise self._unusable(f"its files cannot be read ({error})") from None
        self._digest = hashlib.sha256(f"{described}{pooling}".encode())
        with weights.open("rb") as file:
            while block := file.read(1 << 24):
                self._digest.update(block)

    def vectors(self, documents: Sequence[Document], store: Path | None) -> Vectors:
        """A row of length 1 for each document. Those in `store` are not embedded again."""
        texts = [document.prose() for document in documents]
        keys = [self._key(text) for text in texts]
        try:
            with closing(sqlite3.connect(store or ":memory:")) as database:
                self._embed_new(dict(zip(keys, texts, strict=True)), database)
                query = "SELECT vector FROM embeddings WHERE key = ?"
                rows = [database.execute(query, [key]).fetchone()[0] for key in keys]
        except sqlite3.Error as error:
            problem = f"Cannot keep embeddings in {store}: {error}. Delete it, or make room."
            raise InputError(Message("bad_store", problem)) from None
        return np.stack([np.frombuffer(row, dtype="<f4") for row in rows])

    def _key(self, text: str) -> bytes:
        digest = self._digest.copy()
        digest.update(text.encode(errors="replace"))
        return digest.digest()

    def _embed_new(self, texts: dict[bytes, str], database: sqlite3.Connection) -> None:
        database.execute(
            "CREATE TABLE IF NOT EXISTS embeddings (key BLOB PRIMARY KEY, vector BLOB)"
        )
        stored = {key for (key,) in database.execute("SELECT key FROM embeddings")}
        # Texts of like length share a batch, so that little of it is padding.
        new = sorted(texts.keys() - stored, key=lambda key: (len(texts[key]), key))
        for done in range(0, len(new), _BATCH):
            self._progress(f"Embedding: {done:,} of {len(new):,} new texts")
            batch = new[done : done + _BATCH]
            vectors = self._embed([texts[key] for key in batch]).astype("<f4")
            rows = zip(batch, (vector.tobytes() for vector in vectors), strict=True)
            with database:  # one commit for each batch, so Ctrl-C loses little
                database.executemany("INSERT OR REPLACE INTO embeddings VALUES (?, ?)", rows)

    def _embed(self, texts: list[str]) -> Vectors:
        encoded = [encoding.ids for encoding in self._tokenizer.encode_batch(texts)]
        lengths = np.array([len(tokens) for tokens in encoded])
        is_token = np.arange(lengths.max()) < lengths[:, None]
        ids = np.zeros(is_token.shape, dtype=np.int64)
        ids[is_token] = np.concatenate(encoded)
        offered = {
            "input_ids": ids,
            "attention_mask": is_token.astype(np.int64),
            "token_type_ids": np.zeros_like(ids),
        }
        try:
            wanted = {given.name: offered[given.name] for given in self._session.get_inputs()}
            states = self._session.run(None, wanted)[0]
        except Exception as error:
            raise self._unusable(f"it does not run as a sentence encoder ({error})") from None
        if states.ndim == 2:  # the model pools its tokens itself
            pooled = states
        elif self._by_first_token:
            pooled = states[:, 0]
        else:
            pooled = (states * is_token[:, :, None]).sum(axis=1)
        vectors: Vectors = pooled / np.linalg.norm(pooled, axis=1, keepdims=True)
        return vectors

    def _download(self) -> Path:
        from huggingface_hub import snapshot_download

        self._progress(f"Loading {self._model}")
        try:
            files = [*_WEIGHTS, *(f"{name}_data" for name in _WEIGHTS), _TOKENIZER, _POOLING]
            return Path(snapshot_download(str(self._model), allow_patterns=files))
        except Exception as error:  # the hub's errors, and those of whichever client it uses
            cause = f"it is no folder, and Hugging Face did not send it ({type(error).__name__})"
            raise self._unusable(cause) from None

    def _unusable(self, cause: str) -> InputError:
        text = (
            f"Cannot use the model {self._model}: {cause}. Give a sentence encoder in ONNX form, "
            f"as a folder or by a name such as {_EXAMPLE}. A name needs the network once."
        )
        return InputError(Message("bad_model", text, model=str(self._model)))


def _unpadded(tokenizer: dict[str, Any]) -> str:
    """A tokenizer's description with our own length, as some pad or cut every text to 128."""
    cut = {
        "direction": "Right",
        "max_length": _MOST_TOKENS,
        "strategy": "LongestFirst",
        "stride": 0,
    }
    return json.dumps(tokenizer | {"padding": None, "truncation": cut})
