namespace Fusion.Pipeline;

/// <summary>The topic is not the log from which the state was made, and only an operator can say to go on.</summary>
internal sealed class LogBreakException(string reason)
    : IOException($"{reason}. If that is as it should be, go on with: fusion accept-log --url URL");

/// <summary>
/// Checks that a topic still goes on from where the state stopped in it, and works out where to go on if it does not.
/// </summary>
/// <param name="stored">The state's place in the log.</param>
internal sealed class TopicContinuity(KafkaLog log, V1.LogPlace stored)
{
    private static readonly TimeSpan WatchPeriod = TimeSpan.FromSeconds(1);

    /// <summary>The topic has been made again, so its offsets mean something else.</summary>
    public bool IsAnotherTopic => stored.TopicId.Length > 0 && log.Id.Length > 0 && stored.TopicId != log.Id;

    private string AnotherTopic =>
        $"{log.Name} is not the topic from which this state was made: "
        + $"it has been made again, with the id {log.Id} in place of {stored.TopicId}";

    /// <exception cref="LogBreakException">The partition does not go on from the stored offset.</exception>
    public async Task CheckAsync(int partition, CancellationToken cancel)
    {
        if (stored.Offsets.ContainsKey(partition) && await FindBreakAsync(partition, cancel) is { } found)
        {
            throw new LogBreakException(found.Reason);
        }
    }

    /// <summary>Fails once the topic has been made again. A reader may not notice, if the new one is as long.</summary>
    public async Task WatchAsync(CancellationToken cancel)
    {
        while (!IsAnotherTopic)
        {
            await Task.Delay(WatchPeriod, cancel);
        }

        throw new LogBreakException(AnotherTopic);
    }

    /// <summary>
    /// The place from which to go on, taking the topic as it now is. It names each break that it accepts.
    /// </summary>
    public async Task<V1.LogAdoption> AcceptAsync(CancellationToken cancel)
    {
        var adoption = new V1.LogAdoption { Place = new(stored) { TopicId = log.Id } };
        foreach (int partition in stored.Offsets.Keys.Order())
        {
            if (await FindBreakAsync(partition, cancel) is not { } found)
            {
                continue;
            }

            adoption.Place.OffsetsFollowNoMark = true;
            if (found.ReusesOffsets)
            {
                adoption.Place.Generations[partition] = stored.Generations.GetValueOrDefault(partition) + 1;
            }

            if (partition < log.Partitions)
            {
                adoption.Place.Offsets[partition] = await ResumePointAsync(partition, cancel);
            }
            else
            {
                adoption.Place.Offsets.Remove(partition);
            }

            if (!adoption.Breaks.Contains(found.Reason))
            {
                adoption.Breaks.Add(found.Reason);
            }
        }

        return adoption;
    }

    private async Task<Break?> FindBreakAsync(int partition, CancellationToken cancel)
    {
        string source = log.Source(partition);
        if (IsAnotherTopic || partition >= log.Partitions)
        {
            return new(IsAnotherTopic ? AnotherTopic : $"{source} is gone", ReusesOffsets: true);
        }

        long offset = stored.Offsets[partition];
        var (start, end) = await Blocking.RunAsync(() => log.Extent(partition));
        if (offset < start)
        {
            return new(
                $"{source} has lost the offsets {offset} to {start - 1} before they had taken effect",
                ReusesOffsets: false
            );
        }

        if (offset > end)
        {
            return new(
                $"{source} has been truncated: it ends at offset {end}, but the state goes on from {offset}",
                ReusesOffsets: true
            );
        }

        bool shouldHoldMark = offset > start && stored.Mark.Sequence > 0 && !stored.OffsetsFollowNoMark;
        if (
            shouldHoldMark
            && !await log.ScanAsync(partition, (offset - 1, offset), null, cancel).AnyAsync(IsLastMark, cancel)
        )
        {
            return new(
                $"{source} has been truncated or rewritten: "
                    + $"offset {offset - 1} no longer holds the mark of cycle {stored.Mark.Sequence}",
                ReusesOffsets: true
            );
        }

        return null;
    }

    private bool IsLastMark(V1.LogMessage message) =>
        message.Mark is { Resumes: false } mark
        && mark.Sequence == stored.Mark.Sequence
        && Equals(mark.Time, stored.Mark.Time);

    /// <summary>
    /// After the newest mark that is known to be of a closed cycle, or else at the oldest record. So nothing is passed
    /// over, and what is read a second time counts as a duplicate.
    /// </summary>
    private async Task<long> ResumePointAsync(int partition, CancellationToken cancel)
    {
        var span = await Blocking.RunAsync(() => log.Extent(partition));
        long resumeAt = span.Start;
        long newest = 0;
        await foreach (Entry entry in log.ScanEntriesAsync(partition, span, null, cancel))
        {
            if (IsLastMark(entry.Message))
            {
                return entry.Next;
            }

            // Another topic's earlier marks may be another service's.
            bool isEarlierMark = !IsAnotherTopic && entry.Message.Mark is { Resumes: false };
            if (
                isEarlierMark
                && entry.Message.Mark.Sequence > newest
                && entry.Message.Mark.Sequence < stored.Mark.Sequence
            )
            {
                newest = entry.Message.Mark.Sequence;
                resumeAt = entry.Next;
            }
        }

        return resumeAt;
    }

    /// <param name="ReusesOffsets">Offsets that were read before may now hold other records.</param>
    private sealed record Break(string Reason, bool ReusesOffsets);
}
