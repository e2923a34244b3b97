package org.freshet.tools.ads;

import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Stream;
import org.freshet.tools.data.FashionMnist;
import org.freshet.tools.data.FashionMnist.Photo;
import org.freshet.tools.image.Images;
import org.freshet.tools.table.Table;

/** Generated listings of real photos, over the last two months. Some are posted more than once. */
public final class Sample {
  /** Who made the photos. */
  public static final String CREDIT = FashionMnist.CREDIT;

  private static final Duration SPAN = Duration.ofDays(60);
  private static final double REPOSTED = 0.01;

  /** Reposts are drawn from few listings, so that some come back several times. */
  private static final int REPOSTED_EVERY = 150;

  /** Where stages end, as shares of the whole. Old ones are the larger, as merges leave them. */
  private static final List<Double> STAGE_ENDS = List.of(0.42, 0.68, 0.84, 0.94, 0.985, 1.0);

  private final List<Map<String, Object>> ads;

  private Sample(List<Map<String, Object>> ads) {
    this.ads = ads;
  }

  /** So many listings, at most 10,000, of which the last is posted now. */
  public static Sample generate(int size, Instant now) throws IOException {
    Random random = new Random(1);
    Listings listings = new Listings(random);
    List<Map<String, Object>> ads = new ArrayList<>();
    for (Photo photo : FashionMnist.testPhotos(FashionMnist.folder(), size)) {
      Map<String, Object> ad;
      if (!ads.isEmpty() && random.nextDouble() < REPOSTED) {
        ad = new HashMap<>(ads.get(random.nextInt(ads.size()) / REPOSTED_EVERY * REPOSTED_EVERY));
        ad.put("price", Math.ceil((double) ad.get("price") * random.nextDouble(0.7, 1)));
      } else {
        ad = listings.of(photo.label());
        ad.put("photo", Images.thumbnail(photo.image()));
      }
      Duration age = SPAN.multipliedBy(size - 1L - ads.size()).dividedBy(size);
      ad.put("@timestamp", now.minus(age).truncatedTo(ChronoUnit.SECONDS));
      ad.put("_id", "sample-" + ads.size());
      ad.put("generated", true);
      ads.add(ad);
    }
    return new Sample(ads);
  }

  /** The words of so many generated listings, always the same. They need no photos. */
  public static List<String> texts(int count) {
    return Stream.generate(new Listings(new Random(1))::text).limit(count).toList();
  }

  /** The listings in the order of their times, in a table for each stage. */
  List<Table> stages() {
    List<Table> stages = new ArrayList<>();
    int start = 0;
    for (double share : STAGE_ENDS) {
      int end = (int) Math.round(share * ads.size());
      if (end > start) {
        stages.add(Table.of("the sample", ads.subList(start, end)));
      }
      start = end;
    }
    return stages;
  }
}
