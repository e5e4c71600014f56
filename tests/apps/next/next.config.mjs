export default {
  experimental: { agentUpgrade: false, cpus: 1, serverActions: { bodySizeLimit: "8mb" } },
};
