using Microsoft.Extensions.Logging;

namespace Fusion.Pipeline;

/// <summary>Where the last writer of marks stopped.</summary>
/// <param name="OwesMark">Records follow the last mark.</param>
internal sealed record LogTail(MarkWriter Marks, V1.LogPlace Place, bool OwesMark);

/// <summary>
/// What a clock does before it writes: it checks the log against the state, and reads what lies beyond.
/// </summary>
/// <param name="ahead">As in <see cref="ServiceSettings.Ahead"/>.</param>
internal sealed class LogTakeover(NodeContext node, double ahead, CancellationToken cancel)
{
    private readonly ILog _log = node.Log;

    /// <summary>
    /// Moves event time on by what one partition holds. Whatever a producer stamped on its record, no time far ahead of
    /// this machine's moves it.
    /// </summary>
    /// <param name="newest">The time that the partition's data bear out by themselves.</param>
    public void Advance(EventTime time, Epoch? newest, IEnumerable<Witness> doubted)
    {
        Epoch? latest = WallClock.Now + ahead;
        if (newest <= latest)
        {
            time.Pass(newest.Value);
        }

        foreach (Witness row in doubted.Where(row => row.Time <= latest))
        {
            time.Note(row);
        }
    }

    /// <summary>
    /// Finds the newest mark, and completes those that the last writer got into only some partitions.
    /// </summary>
    /// <exception cref="LogBreakException">The log does not go on from the state.</exception>
    public async Task<LogTail> RunAsync()
    {
        if (_log is LocalLog local)
        {
            // After a failed write, the trouble lasts until there is room again.
            await Task.Run(() => DiskSpace.Check(local.Folder));
        }

        V1.LogPlace place = await PlaceAsync();
        if (_log is KafkaLog topic)
        {
            place = await CheckAsync(topic, place);
        }

        PartitionTail[] tails = await Task.WhenAll(
            Enumerable.Range(0, _log.Partitions).Select(partition => ScanAsync(partition, place))
        );
        V1.Mark[] found =
        [
            .. tails.SelectMany(tail => tail.Marks).DistinctBy(mark => mark.Sequence).OrderBy(mark => mark.Sequence),
        ];

        // A topic is told the settings too, so that a recording made from it alone holds them.
        V1.LogMessage[] settings = _log is KafkaLog ? [new() { Model = node.Settings.Model }] : [];
        IEnumerable<V1.LogMessage> halfWritten = found
            .Select(mark => new V1.Mark(mark) { Partitions = Members(mark, place) })
            .SkipWhile(mark => tails.Take(Math.Max(1, mark.Partitions)).All(tail => tail.Holds(mark)))
            .Select(mark => new V1.LogMessage { Mark = mark });
        await _log.AppendAsync([.. halfWritten, .. settings], cancel);

        // What the readers told an earlier clock is lost, but the log shows whether a mark is owed.
        V1.Mark last = found.LastOrDefault(place.Mark);
        var marks = new MarkWriter(node.Settings.Model.CycleLength(), last)
        {
            Partitions = Members(found.LastOrDefault(new V1.Mark()), place),
        };
        foreach (PartitionTail tail in tails)
        {
            Advance(marks.Time, tail.Time.Now, tail.Time.Doubted);
        }

        return new(marks, place, OwesMark: tails.Any(tail => tail.IsOpen));
    }

    /// <summary>Moves the state's place to where the log, as it now is, can be read on from.</summary>
    public async Task<V1.LogAdoption> AcceptAsync()
    {
        if (_log is not KafkaLog topic)
        {
            return new();
        }

        await Blocking.RunAsync(topic.CountPartitions);
        await Blocking.RunAsync(topic.CheckTopic);
        V1.LogAdoption adoption = await new TopicContinuity(topic, await PlaceAsync()).AcceptAsync(cancel);
        if (adoption.Breaks.Count == 0)
        {
            return adoption;
        }

        V1.LogPlace place = await AdoptAsync(adoption);
        node.Monitor.Say(LogLevel.Warning, "log", $"accepted as it is: {string.Join("; ", adoption.Breaks)}");

        if (place.Mark.Sequence > 0)
        {
            // A recording of the log must not take the next mark for one out of turn.
            var resuming = new V1.Mark(place.Mark) { Resumes = true, Partitions = place.Offsets.Count };
            await _log.AppendAsync([new() { Mark = resuming }], cancel);
        }

        return adoption;
    }

    /// <summary>The partitions to which a mark belongs. The local log's marks do not say.</summary>
    private int Members(V1.Mark mark, V1.LogPlace place) =>
        _log is KafkaLog ? Math.Max(mark.Partitions, place.Offsets.Count) : 0;

    private async Task<V1.LogPlace> PlaceAsync() =>
        (await node.AskAsync<CoordinatorActor, V1.Standing>(new V1.StandingQuery(), cancel)).Place;

    private async Task<V1.LogPlace> AdoptAsync(V1.LogAdoption adoption)
    {
        V1.LogPlace place = (await node.AskAsync<CoordinatorActor, V1.Standing>(adoption, cancel)).Place;
        return place.Mark.Sequence == adoption.Place.Mark.Sequence
            ? place
            : throw new IOException("a cycle closed while the log was being checked");
    }

    /// <summary>A state that does not yet know its topic's id, or its partitions, stores them.</summary>
    private async Task<V1.LogPlace> CheckAsync(KafkaLog topic, V1.LogPlace place)
    {
        await Blocking.RunAsync(topic.CountPartitions);
        var continuity = new TopicContinuity(topic, place);
        await Task.WhenAll(place.Offsets.Keys.Order().Select(partition => continuity.CheckAsync(partition, cancel)));
        if (place.Offsets.Count > 0 && (place.TopicId.Length > 0 || topic.Id.Length == 0))
        {
            return place;
        }

        var known = new V1.LogPlace(place) { TopicId = topic.Id };
        if (place.Offsets.Count == 0)
        {
            // An earlier service may have used the topic while it had fewer partitions.
            int members = await topic.FirstMarkAsync(0, cancel) is { Sequence: 1, Partitions: > 0 } first
                ? Math.Min(first.Partitions, topic.Partitions)
                : topic.Partitions;
            foreach (int partition in Enumerable.Range(0, members))
            {
                known.Offsets[partition] = (await Blocking.RunAsync(() => topic.Extent(partition))).Start;
            }
        }

        return await AdoptAsync(new() { Place = known });
    }

    private async Task<PartitionTail> ScanAsync(int partition, V1.LogPlace place)
    {
        var (start, end) = await Blocking.RunAsync(() => _log.Extent(partition));
        bool wasAdded = _log is KafkaLog && !place.Offsets.ContainsKey(partition);
        long closed = place.Mark.Sequence;
        List<V1.Mark> marks = [];
        var time = new EventTime(place.Mark.Time?.ToEpoch());
        bool isOpen = false;
        var span = (place.Offsets.GetValueOrDefault(partition, start), end);
        await foreach (V1.LogMessage message in _log.ScanAsync(partition, span, ahead, cancel))
        {
            isOpen = message.Mark is not { } mark || !IsNext(mark);
            if (!isOpen)
            {
                marks.Add(message.Mark!);
            }

            if (message.Observation is { } seen)
            {
                time.Note(seen);
            }
        }

        return new(marks, time, isOpen);

        bool IsNext(V1.Mark mark) =>
            marks.Count > 0 ? mark.Sequence == marks[^1].Sequence + 1
            : wasAdded ? mark.Admits(partition, closed)
            : mark.Sequence == closed + 1;
    }

    /// <summary>What one partition holds beyond the last closed cycle.</summary>
    /// <param name="IsOpen">Records follow its last mark.</param>
    private sealed record PartitionTail(List<V1.Mark> Marks, EventTime Time, bool IsOpen)
    {
        public bool Holds(V1.Mark mark) => Marks.Count > 0 && Marks[^1].Sequence >= mark.Sequence;
    }
}
