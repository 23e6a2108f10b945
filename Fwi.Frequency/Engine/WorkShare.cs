namespace Fwi.Frequency;

/// <summary>
/// One rank's part of an engine's work. Whole frequencies are dealt out while there is one for every rank, so none is
/// factorised twice. Each of the rest goes to a team of ranks, which all factorise it and divide its shots.
/// </summary>
internal sealed class WorkShare
{
    private readonly Cluster _cluster;
    private readonly int _dealt,
        _teams;
    private readonly bool _leads;

    public WorkShare(Cluster cluster, int frequencies, int shots)
    {
        (_cluster, _teams) = (cluster, frequencies % cluster.Size);
        _dealt = frequencies - _teams;
        var (first, end) = cluster.ShareOf(_dealt);
        List<ShotRange> parts =
        [
            .. Enumerable.Range(first, end - first).Select(frequency => new ShotRange(frequency, 0, shots)),
        ];
        if (_teams > 0)
        {
            int team = (int)((long)cluster.Rank * _teams / cluster.Size);
            var (leader, beyond) = Cluster.Split(cluster.Size, team, _teams);
            (first, end) = Cluster.Split(shots, cluster.Rank - leader, beyond - leader);
            parts.Add(new ShotRange(_dealt + team, first, end));
            _leads = cluster.Rank == leader;
        }

        Parts = parts;
    }

    /// <summary>The shots at each of its frequencies. The last part may have none.</summary>
    public IReadOnlyList<ShotRange> Parts { get; }

    /// <summary>A response that is given all of a team's shots, if it must have them together.</summary>
    public IDataResponse Pooled(IDataResponse response) =>
        response.CouplesShots && _teams > 0 ? new TeamResponse(this, response) : response;

    // The sum of a team's panels, in each of which the others' shots are zero.
    private double[] Pool(ShotRange shots, ReadOnlySpan<double> panel)
    {
        double[] all = new double[_teams * panel.Length];
        Span<double> own = all.AsSpan((shots.Panel - _dealt) * panel.Length, panel.Length);
        panel.CopyTo(own);
        _cluster.Sum(all);
        return own.ToArray();
    }

    /// <summary>Only a team's leader asks the response, so that each misfit is counted once.</summary>
    private sealed class TeamResponse(WorkShare share, IDataResponse response) : IDataResponse
    {
        public bool CouplesShots => true;

        public void AdjointSource(ShotRange shots, ReadOnlySpan<double> modelled, Span<double> adjointSource)
        {
            if (shots.Panel < share._dealt)
            {
                response.AdjointSource(shots, modelled, adjointSource);
                return;
            }

            double[] pooled = share.Pool(shots, modelled),
                answer = new double[pooled.Length];
            if (share._leads)
                response.AdjointSource(shots, pooled, answer);
            share.Pool(shots, answer).CopyTo(adjointSource);
        }

        public void AdjointSourceChange(
            ShotRange shots,
            ReadOnlySpan<double> modelled,
            ReadOnlySpan<double> change,
            HessianKind kind,
            Span<double> result
        )
        {
            if (shots.Panel < share._dealt)
            {
                response.AdjointSourceChange(shots, modelled, change, kind, result);
                return;
            }

            double[] pooled = share.Pool(shots, modelled),
                pooledChange = share.Pool(shots, change),
                answer = new double[pooled.Length];
            if (share._leads)
                response.AdjointSourceChange(shots, pooled, pooledChange, kind, answer);
            share.Pool(shots, answer).CopyTo(result);
        }
    }
}
