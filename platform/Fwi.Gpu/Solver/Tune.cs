namespace Fwi.Gpu;
internal static class Tune { public static int Few = 256, FD = 32, SD = 32, DH = 8, DW = 16, SH = 16, SW = 16, Threads = 128; public static bool Levels, Verbose = Environment.GetEnvironmentVariable("BE") != null; public static int Depth(bool s) => s ? SD : FD; }
