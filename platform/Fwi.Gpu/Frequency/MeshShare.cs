using Fwi.Frequency;

namespace Fwi.Gpu;

/// <summary>The frequencies of one rank that have the same mesh and the same shots.</summary>
internal sealed class MeshShare(IMesh mesh, int[] frequencies, int firstShot, int endShot, int threads, int modelSize)
{
    public IMesh Mesh => mesh;

    public int[] Frequencies => frequencies;

    public int FirstShot => firstShot;

    public int EndShot => endShot;

    public int ModelSize => modelSize;

    public IDeviceMesh DeviceMesh =>
        field ??= mesh is StencilMesh stencil ? new CellMesh(stencil, threads) : new ElasticMesh((ElementMesh)mesh);

    /// <summary>What it has on the device now.</summary>
    public DeviceSystem? System { get; set; }
}
