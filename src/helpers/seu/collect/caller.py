"""Make the calls that the log lacks, a bounded number at a time."""

import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from functools import cached_property, partial

from tqdm import tqdm

from seu.collect import plan, providers
from seu.collect.calls import Call, Embedder, Reply, Writer
from seu.collect.log import ReplyLog
from seu.collect.study import Model, Study
from seu.errors import SeuError

Job = Callable[[], list[Reply]]


class Caller:
    """Models are opened on first need, so a finished study needs no key and no extra."""

    def __init__(self, study: Study, log: ReplyLog) -> None:
        self._study = study
        self._log = log
        if not log.replies:
            _ = self._embedder  # learn of a missing key before paying for any assessment

    def write(self, calls: Sequence[Call], activity: str) -> list[Reply]:
        if missing := set(self._missing({call.id: call.prompt for call in calls})):
            # Batches are cut from all the calls, so a resumed run rounds as a whole one would.
            size = self._writer.batch_size
            batches = (calls[start : start + size] for start in range(0, len(calls), size))
            jobs = [
                partial(self._writer.write, batch)
                for batch in batches
                if any(call.id in missing for call in batch)
            ]
            self._run(jobs, len(missing), self._study.model, activity)
        return [self._log.replies[call.id] for call in calls]

    def embed(self, texts: Sequence[str]) -> list[Reply]:
        by_id = {plan.embedding_id(text): text for text in texts}
        if missing := self._missing(by_id):
            embed = self._embedder.embed
            jobs = [partial(lambda id_: [embed(id_, by_id[id_])], id_) for id_ in missing]
            self._run(jobs, len(missing), self._study.embedding, "Embedding")
        return [self._log.replies[plan.embedding_id(text)] for text in texts]

    @cached_property
    def _writer(self) -> Writer:
        return providers.open_writer(self._study)

    @cached_property
    def _embedder(self) -> Embedder:
        return providers.open_embedder(self._study)

    def _missing(self, prompts: dict[str, str]) -> list[str]:
        for call_id, prompt in prompts.items():
            if (reply := self._log.replies.get(call_id)) and reply.prompt != prompt:
                raise SeuError(
                    f"{self._log.path}: call {call_id} was made with another prompt, so an "
                    "assessment was lost or edited. Restore the log, or use another folder."
                )
        return [call_id for call_id in prompts if call_id not in self._log.replies]

    def _run(self, jobs: Sequence[Job], calls: int, model: Model, activity: str) -> None:
        """After a failure or Ctrl-C no call starts, but those in flight finish and are logged."""
        stop = threading.Event()

        def work(job: Job) -> int:
            if stop.is_set():
                return 0
            try:
                new = [reply for reply in job() if reply.call not in self._log.replies]
                for reply in new:
                    self._log.append(reply)
                return len(new)
            except BaseException:
                stop.set()
                raise

        workers = 1 if model.provider == "local" else self._study.requests.concurrency
        with (
            tqdm(desc=activity, total=calls, unit="call", disable=None) as progress,
            ThreadPoolExecutor(workers) as pool,
        ):
            try:
                for done in as_completed([pool.submit(work, job) for job in jobs]):
                    progress.update(done.result())
            finally:
                stop.set()
