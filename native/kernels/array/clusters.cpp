#include "kernels/array/clusters.hpp"

TETRODE_TARGET_BEGIN

std::vector<size_t> cluster_rows(const Matrix& points, double squared_radius, size_t most) {
  const size_t width = points.columns();
  std::vector<size_t> clusters(points.rows());
  Vector distances(points.rows(), infinity);
  Vector offset(width);
  for (size_t cluster = 0, centre = 0; cluster < most && distances[centre] > squared_radius; ++cluster) {
    for (size_t i = 0; i < points.rows(); ++i) {
      for (size_t k = 0; k < width; ++k) offset[k] = points[i][k] - points[centre][k];
      const double distance = dot(offset, offset);
      if (cluster > 0 && !(distance < distances[i])) continue;
      distances[i] = distance;
      clusters[i] = cluster;
    }
    centre = static_cast<size_t>(std::max_element(distances.begin(), distances.end()) - distances.begin());
  }
  return clusters;
}

TETRODE_TARGET_END
